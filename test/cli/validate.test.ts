import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { csvLine } from "../../src/files/text/csv-writer.js";
import { fit, loadModel } from "../../src/index.js";
import { filesIn, scratchFolder, sprime } from "../support/cli.js";
import { trialTable } from "../validation/studies.js";

const R = JSON.parse(readFileSync(new URL("../validation/r-answers.json", import.meta.url), "utf8"));
const [fitted, other] = [trialTable(3), trialTable(4, true)];
const COLUMNS = { id: "patient", covariates: ["age", "urea", "ward"], log: ["urea"], penalty: "none" };
const logistic = fit(fitted, { ...COLUMNS, outcome: "died" });
const cox = fit(fitted, { ...COLUMNS, outcome: "died", time: "days", horizon: 30 });

function validating(model, rows: object[] = other) {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "model.json"), JSON.stringify(model));
  writeFileSync(
    join(cwd, "in.csv"),
    [Object.keys(rows[0]), ...rows.map(Object.values)].map((row) => csvLine(row)).join(""),
  );
  const run = (...flags: string[]) =>
    sprime(["validate", "in.csv", "--model", "model.json", ...flags], { cwd });
  const json = (...flags: string[]) => {
    const { status, stdout, stderr } = run("--json", ...flags);
    expect(status, stderr).toBe(0);
    return JSON.parse(stdout);
  };
  return { cwd, run, json, read: (name: string) => readFileSync(join(cwd, name), "utf8") };
}

function expectRisks(text: string, expected: number[]) {
  const model = loadModel(text);
  for (const [i, risk] of expected.entries())
    expect(Math.abs(model.predict(other[i]) - risk)).toBeLessThan(0.002);
}

describe("against R", () => {
  it("scores, compares and recalibrates a logistic model", () => {
    const { json, read } = validating(logistic);
    const scores = json("--compare", "score", "--by", "ward", "--recalibrate", "new.json");
    expect(scores).toMatchObject({ patients: 1500, distinctPatients: 1500, concordance: null, warnings: [] });
    expect(scores.auc).toBeCloseTo(R.logistic.auc, 4);
    expect(scores.observedOverExpected).toBeCloseTo(R.logistic.ratio, 3);
    expect(scores.calibrationSlope).toBeCloseTo(R.logistic.slope, 3);
    const { auc, difference } = scores.comparison;
    expect(auc).toBeCloseTo(R.logistic.scoreAuc, 8);
    expect((difference.high - difference.low) / 3.92).toBeCloseTo(R.logistic.differenceError, 4);
    expect(
      scores.subgroups.map(({ level, patients, intervals }) => [level, patients, intervals.auc.low > 0.5]),
    ).toEqual(["general", "icu", "surgical"].map((level) => [level, 500, true]));
    expectRisks(read("new.json"), R.logistic.recalibrated);
    expect(JSON.parse(read("new.json")).parent.id).toBe(scores.modelId);
  });

  it("scores and recalibrates a Cox model under censoring", () => {
    const { json, read } = validating(cox);
    const scores = json("--recalibrate", "new.json");
    expect(scores.observedOverExpected).toBeCloseTo(R.cox.ratio, 2);
    expect(scores.concordance).toBeCloseTo(R.cox.concordance, 3);
    expectRisks(read("new.json"), R.cox.recalibrated);
  });
});

it("recalibrates a Cox model with a competing event to the risk that was observed", () => {
  const withLeaving = (rows, every: number) =>
    rows.map((row, i) => (row.died === "no" && i % every === 0 ? { ...row, died: "left" } : row));
  const options = { ...COLUMNS, outcome: "died", time: "days", horizon: 30, competing: "left" };
  const rows = withLeaving(other, 2);
  const { json, read } = validating(fit(withLeaving(fitted, 7), options), rows);
  expect(json("--recalibrate", "new.json").observedOverExpected).toBeGreaterThan(1.08);
  expect(validating(JSON.parse(read("new.json")), rows).json().observedOverExpected).toBeCloseTo(1, 1.5);
});

it("scores a number on its modelled scale, and recalibrates it", () => {
  const model = fit(fitted, { outcome: "urea", log: ["urea"], covariates: ["score", "age"] });
  const rows = other.map((row, i) => ({ ...row, urea: i === 0 ? 0 : row.urea ** 2 }));
  const { json, read } = validating(model, rows);
  const scores = json("--recalibrate", "new.json");
  expect(scores).toMatchObject({
    patients: 1499,
    events: null,
    warnings: [expect.stringMatching(/^no-outcome: 1 row/)],
  });
  expect(scores.calibrationSlope).toBeGreaterThan(1.5);
  const after = validating(JSON.parse(read("new.json")), rows).json();
  expect([after.calibrationSlope, after.r2 > 0]).toEqual([expect.closeTo(1, 6), true]);
});

it("takes the outcome under other names, and widens intervals where patients repeat", () => {
  const renamed = other.map(({ died, days, patient, ...row }) => ({
    ...row,
    status: died === "yes" ? 2 : 1,
    fu: days,
    mrn: patient,
  }));
  const { run, json } = validating(cox, [...renamed, ...renamed]);
  expect(run()).toMatchObject({ status: 2, stderr: expect.stringContaining("--outcome") });
  const flags = ["--outcome", "status", "--time", "fu"];
  expect(run(...flags)).toMatchObject({ status: 2, stderr: expect.stringContaining("--event") });
  const [apart, together] = [json(...flags, "--event", "2"), json(...flags, "--event", "2", "--id", "mrn")];
  const width = ({ intervals: { auc } }) => auc.high - auc.low;
  expect([apart.warnings[0], together.distinctPatients]).toEqual([expect.stringMatching(/^no-id/), 1500]);
  expect(width(together) / width(apart)).toBeCloseTo(Math.SQRT2, 2);
});

it("gives only the concordance where no risk can be scored", () => {
  const noHorizon = validating(fit(fitted, { ...COLUMNS, outcome: "died", time: "days" })).json();
  const inWeeks = validating(
    cox,
    other.map((row) => ({ ...row, days: row.days / 7 })),
  ).json();
  for (const [scores, code] of [
    [noHorizon, "no-horizon"],
    [inWeeks, "short-follow-up"],
  ]) {
    expect(scores).toMatchObject({ auc: null, brier: null, observedOverExpected: null, thresholds: [] });
    expect([scores.concordance, scores.warnings[0].split(":")[0]]).toEqual([
      expect.closeTo(R.cox.concordance, 3),
      code,
    ]);
  }
});

it.each([
  [["--by", "urea"], other, "more than 100 different values"],
  [["--by", "wart"], other, "did you mean ward"],
  [["--compare", "ward"], other, "not numeric"],
  [["--time", "days"], other, "--time and --horizon go together"],
  [["--recalibrate", "model.json"], other, "names the input file"],
  [["--recalibrate", "new.json"], other.slice(0, 20), "11 rows with the event"],
  [["--recalibrate", "new.json", "--event", "no"], other, "no slope can mend"],
  [[], other.slice(0, 10), "11 patients"],
])("refuses %j, names the cause and writes nothing", (flags, rows, cause) => {
  const { cwd, run } = validating(logistic, rows);
  const { status, stderr } = run(...flags, "--out", "out");
  expect([status > 0, stderr, Object.keys(filesIn(cwd))]).toEqual([
    true,
    expect.stringContaining(cause),
    ["in.csv", "model.json"],
  ]);
});

it("says when the table looks like the one that the model was fitted on", () => {
  expect(validating(logistic, fitted).run().stdout).toContain("same-counts");
});
