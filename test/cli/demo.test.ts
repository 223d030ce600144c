import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { BIOMARKERS, STORY, trueEffect } from "../../src/simulate/hospital-biomarkers.js";
import { trueLogOdds } from "../../src/simulate/hospital-fate.js";
import { sampleMonitor, served } from "../observe/sample-node.js";
import { freePort, until } from "../support/broker-wait.js";
import { CLI, jsonLines, scratchFolder, sprime } from "../support/cli.js";

describe("sprime demo", () => {
  it("ends by itself with the truth recovered, after following the shift and the outage", () => {
    const out = scratchFolder();
    const { status, stdout, stderr } = sprime(["demo", "--out", out]);
    expect(status, stderr).toBe(0);
    expect(stderr).not.toContain("http:");
    const all = jsonLines(readFileSync(join(out, "coefficients.jsonl"), "utf8"));
    const [risks, updates] = ["mortality", "kidney"].map((name) =>
      all.filter(({ cohort }) => cohort === name),
    );
    const term = (update, name: string) =>
      update.coefficients.find((coefficient) => coefficient.name === name);
    const printed = (cohort: string, name: string) => {
      const lines = stdout.slice(stdout.indexOf(`${cohort}: `)).split("\n");
      return lines
        .find((line) => line.startsWith(`${name} `))!
        .split(/ {3,}/)
        .slice(2, 4)
        .map(Number);
    };
    const near = (...values: number[]) => values.map((value) => expect.closeTo(value, 2.9));

    for (const marker of BIOMARKERS) {
      const truth = trueEffect(marker, STORY.days - 1);
      const { value, se } = term(updates.at(-1), marker.name).effect;
      expect(Math.abs(value - truth), marker.name).toBeLessThan(3.5 * se);
      expect(printed("kidney", marker.name)).toEqual(near(truth, value));
    }
    for (const { name, effect } of risks.at(-1).coefficients) {
      expect(Math.abs(effect.value - trueLogOdds(name)), name).toBeLessThan(3.5 * effect.se);
      expect(printed("mortality", name)).toEqual(near(Math.exp(trueLogOdds(name)), Math.exp(effect.value)));
    }
    const scored = risks.map(({ validation }) => validation?.patients ?? 0);
    expect(scored[0]).toBe(0);
    expect(new Set(scored).size).toBeGreaterThan(8);
    const { auc, calibrationSlope } = risks.at(-1).validation;
    expect(auc).toBeGreaterThan(0.72);
    expect(Math.abs(calibrationSlope - 1)).toBeLessThan(0.2);
    const onDay = (day: number) =>
      updates.findLast(({ windowEnd }) => Date.parse(windowEnd) <= Date.UTC(2025, 0, 1 + day));
    expect(term(onDay(STORY.shift.fromDay), "lactate").estimate).toBeLessThan(0.1);
    const crpMissing = (day: number) => term(onDay(day), "crp").missingRate;
    expect(crpMissing(STORY.outage.toDay) - crpMissing(STORY.outage.fromDay)).toBeGreaterThan(0.15);

    const records = jsonLines(readFileSync(join(out, "imputed.jsonl"), "utf8"));
    const episodes = records.filter(({ cohort }) => cohort === "mortality");
    expect(new Set(episodes.map(({ patient }) => patient)).size).toBeLessThan(0.9 * episodes.length);
    expect(episodes.filter(({ outcome, forecast }) => outcome === null && forecast).length).toBeGreaterThan(
      500,
    );
    const { alerts } = all.findLast(({ cohort }) => cohort === "sepsis").validation;
    expect(alerts.sensitivity).toBeGreaterThan(0.6);
    expect(stdout).toContain(`${alerts.perDay.toFixed(1)} alerts a day`);
    const forecasts = jsonLines(readFileSync(join(out, "forecasts.jsonl"), "utf8"));
    expect(forecasts.filter(({ alert }) => alert).length).toBeGreaterThanOrEqual(alerts.alerts);
    const report = readFileSync(join(out, "report.html"), "utf8");
    expect(records[0].patient).toMatch(/^sim-/);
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
      expect(demo.screen).toMatch(/^lactate +per log mmol\/L +0\.050 /m);
    }
  });

  it("serves the page on --port with no terminal, until it is stopped", async () => {
    const port = await freePort();
    const child = spawn(process.execPath, [CLI, "demo", "--port", String(port)], { stdio: "ignore" });
    onTestFinished(() => void child.kill("SIGKILL"));
    const ended = once(child, "close");
    await until("the page", async () =>
      (await (await fetch(`http://127.0.0.1:${port}/`)).text()).includes("the risk of death"),
    );
    child.kill("SIGTERM");
    expect((await ended)[0]).toBe(0);
  });

  it("names --port where that is taken, or is no port", async () => {
    const { port } = new URL((await served(sampleMonitor())).url);
    expect(sprime(["demo", "--port", port])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("change --port"),
    });
    for (const text of ["65536", "80x"])
      expect(sprime(["demo", "--port", text])).toMatchObject({
        status: 2,
        stderr: expect.stringContaining("0 to 65535"),
      });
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

  it.each([
    [["--feed"]],
    [["--config", "c.yaml"]],
    [["--feed", "--config", "c.yaml", "--out", "x"]],
    [["--feed", "--config", "c.yaml", "--port", "1"]],
  ])("refuses %j", (flags) =>
    expect(sprime(["demo", ...flags])).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("--feed"),
    }),
  );
});
