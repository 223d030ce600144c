import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, it } from "vitest";
import { hasChromium, useBrowser } from "../report/browser.js";
import { jsonLines, scratchFolder, sprime } from "../support/cli.js";
import { hasSharedData, sharedPath } from "../support/prerequisite.js";
import {
  coefficient,
  effect,
  riskUpdate,
  sampleMonitor,
  scores,
  served,
  showing,
  statusOf,
  update,
  validation,
} from "./sample-node.js";

describe.runIf(hasChromium())("the status page", () => {
  const { open, openReport } = useBrowser();

  it("follows a node from its start, through a model and a broken feed, to its end", async () => {
    const monitor = sampleMonitor();
    const server = await served(monitor);
    const { page, texts, complaints, requests } = await open(server.url);
    expect(await texts(".state")).toEqual(["Not ready"]);
    await page.getByText("No episodes here").waitFor();

    const last = update({ warnings: ["constant: age does not vary"] });
    const variables = [{ name: "lactate", missingRate: 0.25, recentMissingRate: 1, recentShift: null }];
    monitor.condition("cohort", "ok");
    monitor.watch(() => [statusOf(last, { variables })]);
    monitor.deadLetter("bad_time");
    monitor.lag("labs", 0, 1500);
    monitor.lag("labs", 1, 500);
    await page.locator(".forest").waitFor();
    expect(await texts(".state")).toEqual(["Live"]);
    expect(await texts(".figure b")).toEqual(["none yet", "version 7", "90 s ago"]);
    expect(await texts(".notices .notice")).toEqual([
      expect.stringContaining("lactate is missing for 100% of the newest episodes"),
      "constant: age does not vary",
    ]);
    expect(await texts(".counts li")).toEqual([expect.stringMatching(/^bad_time1/), "labs2,000"]);
    expect(complaints).toEqual([]);
    expect(requests.filter((url) => !url.startsWith(server.url))).toEqual([]);

    // What the reader has unfolded stays so when the figures change.
    await page.getByText("The penalised coefficients").click();
    monitor.deadLetter("bad_time");
    await page.getByText("2 dead letters").waitFor();
    expect(await page.locator(".estimates").isVisible()).toBe(true);

    await server.close();
    await page.getByText("No answer").waitFor();
  });

  it("shows the group that the reader picks, live and in a report that asks for nothing", async () => {
    const monitor = sampleMonitor();
    const groups = Array.from({ length: 200 }, (_, i) => update({ group: `site/${i}`, version: i }));
    monitor.watch(() => groups.map((last) => statusOf(last)));
    const [report, live] = [await openReport(monitor), await open((await served(monitor)).url)];
    await report.page.getByText("site: site/150").click();
    await live.page.getByLabel("site").selectOption({ label: "site/150" });
    for (const { page, complaints } of [report, live]) {
      await page.getByText("version 150", { exact: true }).waitFor();
      expect(complaints).toEqual([]);
    }
    expect(report.requests).toHaveLength(1);
  });

  it("shows names as text", async () => {
    const markup = '</script><!--<img src=x><b id="made">&amp;';
    const monitor = sampleMonitor([markup], markup);
    const coefficients = [coefficient(markup, 1), coefficient("__proto__", 0.5)];
    const scored = validation({ subgroups: [{ variable: markup, level: markup, ...scores(400, 100) }] });
    const last = riskUpdate({
      cohort: markup,
      group: markup,
      warnings: [markup],
      coefficients,
      validation: scored,
    });
    const { page, texts, complaints } = await openReport(showing(last, {}, monitor));
    expect(await texts(".cohort h2, .notices .notice")).toEqual([markup, markup]);
    expect(await texts(".forest td.name")).toEqual([`${markup} per unit`, "__proto__ "]);
    expect(await texts(".scores td.name")).toEqual(["All", `${markup}=${markup}`]);
    expect(await page.locator("img, #made").count()).toBe(0);
    expect(complaints).toEqual([]);
  });

  it("runs no script but its own", async () => {
    const { page } = await openReport(sampleMonitor());
    await expect(page.addScriptTag({ content: "document.title = 'ran'" })).rejects.toThrow(
      /Content Security/,
    );
  });

  it.each([360, 900, 1000, 1280])(
    "fits 40 long names into %i pixels, and breaks none where there is room",
    async (width) => {
      const names = Array.from({ length: 40 }, (_, i) => `estimated_glomerular_filtration_rate_${i}`);
      const coefficients = names.map((name, i) => coefficient(name, (i - 20) / 3));
      const monitor = showing(riskUpdate({ coefficients }), {}, sampleMonitor(names));
      const { page, overflow } = await open((await served(monitor)).url, width);
      expect(await page.locator(".forest td.bounds:visible").count()).toBe(40);
      expect(await overflow()).toBeLessThanOrEqual(0);
      const lines = await page.locator(".forest td.name, .missing .name, time").evaluateAll((all) =>
        all.map(({ firstChild }) => {
          const range = document.createRange();
          range.setStart(firstChild!, 0);
          range.setEnd(firstChild!, firstChild!.textContent!.trimEnd().length);
          return range.getClientRects().length;
        }),
      );
      if (width > 360) expect(new Set(lines)).toEqual(new Set([1]));
      const box = async (selector: string) => (await page.locator(selector).boundingBox())!;
      const [panel, key] = [await box(".beside"), await box(".beside > div")];
      expect(key.x + key.width).toBeCloseTo(panel.x + panel.width, 0);
    },
  );

  it("keeps the intervals and the hollow points of the forest plot in print, which has no backgrounds", async () => {
    const coefficients = [
      coefficient("age", 0.5),
      coefficient("lactate", 0.1, { effect: effect(0.1, 0.2, 0.4) }),
    ];
    const { page, overflow } = await open((await served(showing(riskUpdate({ coefficients })))).url, 720);
    await page.emulateMedia({ media: "print", colorScheme: "dark" });
    const paints = await page
      .locator(".forest :is(.whisker, circle)")
      .evaluateAll((all) =>
        all.map((mark) => getComputedStyle(mark)).map(({ stroke, fill }) => [stroke, fill]),
      );
    const [ink, paper] = ["rgb(10, 103, 163)", "rgb(255, 255, 255)"];
    expect(paints).toEqual([
      [ink, "none"],
      [ink, ink],
      [ink, "none"],
      [ink, paper],
    ]);
    expect(await overflow()).toBeLessThanOrEqual(0);
  });

  it.runIf(hasSharedData())("reports a replay of MIMIC's readmissions, wide and narrow", async () => {
    const out = scratchFolder();
    const files = ["admissions", "patients", "labevents"].map(
      (name) => `${name}=${sharedPath(`data/mimic-iv-demo/${name}.csv.gz`)}`,
    );
    const { status, stderr } = sprime([
      "replay",
      "-c",
      sharedPath("configs/mimic-readmission.yaml"),
      "-o",
      out,
      ...files,
    ]);
    expect(status, stderr).toBe(0);
    const last = jsonLines(readFileSync(join(out, "coefficients.jsonl"), "utf8")).at(-1);
    const sex = last.coefficients.find(({ name }) => name === "sex=M");
    for (const width of [360, 1280]) {
      const { texts, overflow, complaints } = await open(pathToFileURL(join(out, "report.html")).href, width);
      expect((await texts(".figure b"))[0]).toBe(last.validation.auc.toFixed(2));
      expect(await texts(".totals li")).toContain("260 imputed records written");
      expect(await texts(".population [data-label=Episodes]")).toEqual([
        "275",
        "15",
        "260",
        `${260 - last.validation.patients}`,
        `${last.validation.patients}`,
      ]);
      expect((await texts(".population .step"))[0]).toContain("death is at most 0");
      expect(await texts('.forest tr:has-text("sex=M") :is(.name, .effect)')).toEqual([
        "sex=M vs F",
        Math.exp(sex.effect.value).toFixed(2),
      ]);
      expect(await texts(".forest .imputed .name")).toEqual(["albumin per g/dL mostly imputed"]);
      expect(await texts("[data-name=calibration] circle")).toHaveLength(last.validation.calibration.length);
      expect([await overflow(), complaints]).toEqual([0, []]);
    }
  });
});
