import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { BIOMARKERS, STORY, trueEffect } from "../../src/simulate/hospital-biomarkers.js";
import { until } from "../support/broker-wait.js";
import { CLI, jsonLines, scratchFolder, sprime } from "../support/cli.js";

describe("sprime demo", () => {
  it("ends by itself with the truth recovered, after following the shift and the outage", () => {
    const out = scratchFolder();
    const { status, stdout, stderr } = sprime(["demo", "--out", out]);
    expect(status, stderr).toBe(0);
    expect(stderr).not.toContain("http:");
    const updates = jsonLines(readFileSync(join(out, "coefficients.jsonl"), "utf8"));
    const term = (update, name: string) =>
      update.coefficients.find((coefficient) => coefficient.name === name);

    for (const marker of BIOMARKERS) {
      const truth = trueEffect(marker, STORY.days - 1);
      const { estimate, low, high, selected } = term(updates.at(-1), marker.name);
      expect(Math.abs(estimate - truth), marker.name).toBeLessThan(high - low);
      const row = stdout.split("\n").find((line) => line.startsWith(`${marker.name} `))!;
      expect(row.split(/ {3,}/).slice(2, 4)).toEqual([
        truth.toFixed(3),
        selected ? estimate.toFixed(3).replace("-0.000", "0.000") : "left out",
      ]);
    }
    const onDay = (day: number) =>
      updates.findLast(({ windowEnd }) => Date.parse(windowEnd) <= Date.UTC(2025, 0, 1 + day));
    expect(term(onDay(STORY.shift.fromDay), "lactate").estimate).toBeLessThan(0.1);
    const crpMissing = (day: number) => term(onDay(day), "crp").missingRate;
    expect(crpMissing(STORY.outage.toDay) - crpMissing(STORY.outage.fromDay)).toBeGreaterThan(0.15);

    const [{ patient }] = jsonLines(readFileSync(join(out, "imputed.jsonl"), "utf8"));
    const report = readFileSync(join(out, "report.html"), "utf8");
    expect(patient).toMatch(/^sim-/);
    expect(report).toContain("cystatin_c");
    expect(report).not.toContain("sim-");
  });

  // util-linux's `script` gives a command a terminal.
  const hasScript = /util-linux/.test(spawnSync("script", ["--version"], { encoding: "utf8" }).stdout ?? "");

  it.runIf(hasScript)("serves the page at a terminal, on a port that is free, until Ctrl-C", async () => {
    const demos = [1, 2].map(() => {
      const child = spawn("script", ["-qec", `exec "${process.execPath}" "${CLI}" demo`, "/dev/null"]);
      onTestFinished(() => void child.kill());
      const demo = { child, screen: "", ended: once(child, "close") };
      child.stdout.on("data", (text) => {
        demo.screen += text;
      });
      return demo;
    });
    const urls = await Promise.all(
      demos.map((demo) => until("an address", () => /(http:\S+)\s/.exec(demo.screen)?.[1])),
    );
    expect(urls[0]).not.toBe(urls[1]);
    for (const [i, demo] of demos.entries()) {
      await until("a model", async () =>
        (await (await fetch(`${urls[i]}/metrics`)).text()).includes("sprime_model_r2{"),
      );
      demo.child.stdin.write("\x03");
      expect((await demo.ended)[0]).toBe(0);
      expect(demo.screen).toMatch(/^lactate +log mmol\/L +0\.050 /m);
    }
  });

  it("does not feed a configuration made for real patients", () => {
    const file = join(scratchFolder(), "real.yaml");
    const real = `
      name: icu
      sources: [{ topic: lab-results, format: result }]
      variables: { age: {}, creatinine_day3: { during: [48h, 72h] } }
      cohorts: { kidney: { outcome: creatinine_day3, window: { type: sliding, size: 90d } } }`;
    writeFileSync(file, real);
    const refusal = { status: 2, stderr: expect.stringContaining("may hold real patients") };
    expect(sprime(["demo", "--feed", "--config", file])).toMatchObject(refusal);
  });

  it.each([[["--feed"]], [["--config", "c.yaml"]], [["--feed", "--config", "c.yaml", "--out", "x"]]])(
    "refuses %j",
    (flags) =>
      expect(sprime(["demo", ...flags])).toMatchObject({
        status: 2,
        stderr: expect.stringContaining("--feed"),
      }),
  );
});
