import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { parse } from "csv-parse/sync";
import { describe, expect, it } from "vitest";
import { csvLine } from "../../src/files/text/csv-writer.js";
import { filesIn, scratchFolder, sprime } from "../support/cli.js";
import { trialTable } from "../validation/studies.js";
import { hasChromium, useBrowser } from "./browser.js";

const [SCRIPT, FORMULA, PATH] = ['<script>alert("x")</script>', "=1+1", "../../up\u0001"];
const rows = trialTable(3).map(({ patient, age, urea, ward, days, died }, i) => ({
  ...{
    patient: `planted-${patient}`,
    [SCRIPT]: age,
    [FORMULA]: i === 7 ? 987.654 : urea,
    [PATH]: i % 2,
    days,
    died,
  },
  ward: ward === "icu" ? `@${SCRIPT}` : ward,
}));

function inFolder() {
  const cwd = scratchFolder();
  writeFileSync(
    join(cwd, "in.csv"),
    [Object.keys(rows[0]), ...rows.map(Object.values)]
      .map((row) => csvLine(row))
      .join("")
      .replace("'=1", "=1"),
  );
  const run = (...args: string[]) => {
    const result = sprime(args, { cwd });
    expect(result.status, result.stderr).toBe(0);
    return result;
  };
  const fit = (...flags: string[]) =>
    run(
      "fit",
      "in.csv",
      "--outcome",
      "died",
      "--time",
      "days",
      "--id",
      "patient",
      "--horizon",
      "30",
      "--out",
      "out",
      ...flags,
    );
  return { cwd, run, fit, files: () => filesIn(join(cwd, "out"), "utf8") };
}

it("no command overwrites another's report, and none leaves a figure of its own earlier one", () => {
  const { cwd, run, fit, files } = inFolder();
  writeFileSync(join(cwd, "feed.csv"), "patient,time,code,value\np1,2025-01-01T00:00:00Z,a,1\n");
  const cohorts = { c: { outcome: "y", window: { type: "cumulative" } } };
  const config = {
    name: "n",
    sources: [{ topic: "t", format: "result" }],
    variables: { a: { from: "a" }, y: { from: "y" } },
    cohorts,
  };
  writeFileSync(join(cwd, "c.yaml"), JSON.stringify(config));
  run("replay", "feed.csv", "--config", "c.yaml", "--out", "out");
  const replayed = files();
  expect(fit().stderr).toContain("fit-report.html");
  run("validate", "in.csv", "--model", "out/model.json", "--out", "out");
  expect(files()).toMatchObject({ ...replayed, "validate-report.html": expect.any(String) });
  expect(files()).toHaveProperty(["fit-report-files/curve.ward.svg"]);
  writeFileSync(join(cwd, "out/fit-report-files/notes.txt"), "mine");
  fit("--ignore", "ward");
  expect(Object.keys(files()).filter((name) => /^fit-report-files.*(ward|notes)/.test(name))).toEqual([
    "fit-report-files/notes.txt",
  ]);
});

describe.runIf(hasChromium())("the report of fit and of validate", () => {
  const { open } = useBrowser();

  it("stands alone, shows no patient, and keeps names as text in the page, the figures and the tables", async () => {
    const { cwd, run, fit, files } = inFolder();
    fit();
    run("validate", "in.csv", "--model", "out/model.json", "--by", "ward", "--out", "out");
    const written = Object.entries(files()).filter(([name]) => name.includes("report"));
    expect(Object.keys(filesIn(cwd)).filter((name) => !name.startsWith("out/"))).toEqual(["in.csv"]);
    for (const [name, text] of written) expect(text, name).not.toMatch(/planted|987\.6|on line/);

    const cells = written.filter(([name]) => name.endsWith(".csv")).flatMap(([, text]) => parse(text).flat());
    expect(cells).toContain(`'${FORMULA}`);
    expect(cells.filter((cell) => /^[=+@-]/.test(cell) && Number.isNaN(Number(cell)))).toEqual([]);

    for (const name of ["report.html", "validate-report.html"]) {
      const url = pathToFileURL(join(cwd, "out", name)).href;
      const { page, texts, requests, complaints } = await open(url);
      expect([requests, complaints, await page.locator("script").count()]).toEqual([[url], [], 0]);
      expect(await texts(".forest td.name")).toEqual(
        expect.arrayContaining([`${SCRIPT} per unit`, `${FORMULA} per unit`]),
      );
      const figures = written.filter(([file]) => file.startsWith(name.slice(0, -5)) && file.endsWith(".svg"));
      // Each chart of the page, and the forest plot.
      expect(figures).toHaveLength((await page.locator("svg.chart").count()) + 1);
      const parsed = await page.evaluate(
        (all) =>
          all.map(([, svg]) => {
            const root = new DOMParser().parseFromString(svg, "image/svg+xml");
            return {
              faults: root.querySelectorAll("parsererror, script").length,
              title: root.querySelector("text.title")?.textContent,
            };
          }),
        figures,
      );
      expect(parsed.filter(({ faults, title }) => faults > 0 || !title)).toEqual([]);
      expect(parsed.map(({ title }) => title)).toContain(SCRIPT);
    }
  });
});
