import { existsSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { type Browser, chromium } from "playwright-core";
import { afterAll, beforeAll, onTestFinished } from "vitest";
import { scratchFolder } from "../support/cli.js";
import { available } from "../support/prerequisite.js";

const executablePath = (process.env.PATH ?? "")
  .split(delimiter)
  .flatMap((folder) => ["chromium", "chromium-browser"].map((name) => join(folder, name)))
  .find(existsSync);

export const hasChromium = () => available("Chromium", Boolean(executablePath));

/** Keeps a browser open for the tests of the enclosing `describe`. */
export function useBrowser() {
  let browser: Browser;
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath });
  });
  afterAll(() => browser.close());

  /** `complaints` collects errors, breaches of the page's policy among them. */
  async function open(url: string, width = 1280) {
    const page = await browser.newPage({ viewport: { width, height: 900 } });
    onTestFinished(() => page.close());
    const complaints: string[] = [];
    const requests: string[] = [];
    page.on("pageerror", (error) => complaints.push(error.message));
    page.on("console", (message) => complaints.push(message.text()));
    page.on("request", (request) => requests.push(request.url()));
    await page.goto(url);
    return {
      page,
      complaints,
      requests,
      texts: (selector: string) => page.locator(selector).allTextContents(),
      overflow: () => page.evaluate(() => document.documentElement.scrollWidth - window.innerWidth),
    };
  }

  async function openReport(monitor, width?: number, totals?) {
    const file = join(scratchFolder(), "report.html");
    writeFileSync(file, monitor.report(totals).html);
    return open(pathToFileURL(file).href, width);
  }

  return { open, openReport };
}
