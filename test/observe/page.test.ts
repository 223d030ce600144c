import { existsSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { type Browser, chromium } from "playwright-core";
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { scratchFolder } from "../support/cli.js";
import { available } from "../support/prerequisite.js";
import { coefficient, DAY, effects, NOW, sampleMonitor, served, statusOf, update } from "./sample-node.js";

const executablePath = (process.env.PATH ?? "")
  .split(delimiter)
  .flatMap((folder) => ["chromium", "chromium-browser"].map((name) => join(folder, name)))
  .find(existsSync);

describe.runIf(available("Chromium", Boolean(executablePath)))("the status page", () => {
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
    };
  }

  async function openReport(monitor, width?: number) {
    const file = join(scratchFolder(), "report.html");
    writeFileSync(file, await monitor.reportHtml());
    return open(pathToFileURL(file).href, width);
  }

  it("follows a node from its start, through a model and a broken feed, to its end", async () => {
    const monitor = sampleMonitor();
    const server = await served(monitor);
    const { page, texts, complaints, requests } = await open(server.url);
    expect(await texts(".state")).toEqual(["Not ready"]);
    await page.getByText("No patients here").waitFor();

    const last = update({ warnings: ["constant: age does not vary"] });
    const variables = [{ name: "lactate", missingRate: 0.25, recentMissingRate: 1, recentShift: null }];
    monitor.condition("cohort", "ok");
    monitor.watch(() => [statusOf(last, { variables })]);
    monitor.deadLetter("bad_time");
    monitor.lag("labs", 0, 1500);
    monitor.lag("labs", 1, 500);
    await page.locator(".timeline canvas").waitFor();
    expect(await texts(".state")).toEqual(["Live"]);
    expect(await texts(".figure b")).toEqual(["1,234", "25%", "0.60", "90 s ago", "version 7"]);
    expect(await texts(".notice")).toEqual([
      expect.stringContaining("lactate is missing for 100% of the newest patients"),
      "constant: age does not vary",
    ]);
    expect(await texts(".counts li")).toEqual([expect.stringMatching(/^bad_time1/), "labs2,000"]);
    expect(complaints).toEqual([]);
    expect(requests.filter((url) => !url.startsWith(server.url))).toEqual([]);

    await server.close();
    await page.getByText("No answer").waitFor();
  });

  it("draws every interval on the standardized scale, that of a covariate left out too", async () => {
    const monitor = sampleMonitor();
    monitor.watch(() => [statusOf(update())]);
    const { page, texts } = await openReport(monitor);
    expect(await texts(".forest td:not(.plot)")).toEqual([
      ...["lactate", "−0.250", "−0.313 to −0.188", "100%"],
      ...["age", "0", "−0.063 to 0.063", "25%"],
    ]);
    const box = async (name: string, part: string) =>
      (await page.locator(`tr[data-name=${name}] ${part}`).boundingBox())!;
    const [zero, point, whisker] = await Promise.all(
      [".zero", ".point", ".whisker"].map((part) => box("lactate", part)),
    );
    const pixelsPerUnit = (zero.x - (point.x + point.width / 2)) / 0.25;
    expect(whisker.width / pixelsPerUnit).toBeCloseTo(0.125, 2);
    expect((whisker.x - zero.x) / pixelsPerUnit).toBeCloseTo(-0.3125, 2);
    expect((await box("age", ".whisker")).width).toBeCloseTo(whisker.width, 0);
  });

  it("names who entered and left, and gives no sign to an estimate that rounds to zero", async () => {
    const monitor = sampleMonitor();
    const coefficients = [coefficient("age", -0.0001), coefficient("lactate", 0)];
    monitor.watch(() => [statusOf(update({ coefficients, entered: ["age"], left: ["lactate"] }))]);
    const { page, texts } = await openReport(monitor);
    expect(await texts(".forest td.estimate")).toEqual(["0.000", "0"]);
    await page.getByText("Entered at the last refit: age. Dropped at the last refit: lactate.").waitFor();
  });

  it("shows the group that the reader picks, live and in a report that asks for nothing", async () => {
    const monitor = sampleMonitor();
    const groups = Array.from({ length: 200 }, (_, i) => update({ group: `site/${i}`, version: i }));
    monitor.watch(() => groups.map((last) => statusOf(last)));
    const report = await openReport(monitor);
    for (const { page, complaints } of [report, await open((await served(monitor)).url)]) {
      await page.getByLabel("site").selectOption({ label: "site/150 (1,234 patients)" });
      await page.getByText("version 150").waitFor();
      expect(complaints).toEqual([]);
    }
    expect(report.requests).toHaveLength(1);
  });

  it("shows names as text", async () => {
    const markup = '</script><!--<img src=x><b id="made">&amp;';
    const monitor = sampleMonitor([markup], markup);
    const coefficients = [coefficient(markup, 1), coefficient("__proto__", 0.5)];
    monitor.watch(() => [
      statusOf(update({ cohort: markup, group: markup, warnings: [markup], coefficients })),
    ]);
    const { page, texts, complaints } = await openReport(monitor);
    expect(await texts(".cohort h2, .notice")).toEqual([markup, markup]);
    expect(await texts(".forest td.name")).toEqual([markup, "__proto__"]);
    expect(await texts(".legend li")).toEqual([markup, "__proto__"]);
    expect(await page.locator("img, #made").count()).toBe(0);
    expect(complaints).toEqual([]);
  });

  it("runs no script but its own", async () => {
    const { page } = await openReport(sampleMonitor());
    await expect(page.addScriptTag({ content: "document.title = 'ran'" })).rejects.toThrow(
      /Content Security/,
    );
  });

  it.each([360, 1280])("fits 40 long names into %i pixels, and draws their history", async (width) => {
    const names = Array.from({ length: 40 }, (_, i) => `estimated_glomerular_filtration_rate_${i}`);
    const monitor = sampleMonitor(names);
    const updates = [3, 2, 1].map((ago) =>
      update({
        windowEnd: NOW - ago * DAY,
        coefficients: names.map((name, i) => coefficient(name, (i - 20) / ago)),
      }),
    );
    monitor.committed(effects({ updates }));
    monitor.watch(() => [statusOf(updates[2])]);
    const { page, texts } = await openReport(monitor, width);
    expect(await texts(".forest td.name")).toHaveLength(40);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBeLessThanOrEqual(width);
    const colouredPixels = await page.locator("canvas").evaluate((canvas: HTMLCanvasElement) => {
      const { data } = canvas.getContext("2d")!.getImageData(0, 0, canvas.width, canvas.height);
      return data.filter((red, i) => i % 4 === 0 && Math.abs(red - data[i + 2]) > 100).length;
    });
    expect(colouredPixels).toBeGreaterThan(500);
  });
});
