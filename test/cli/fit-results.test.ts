import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { csvLine } from "../../src/files/text/csv-writer.js";
import { fit } from "../../src/index.js";
import { followedPatients } from "../library/patients.js";
import { filesIn, scratchFolder, sprime } from "../support/cli.js";

const rows = followedPatients().map((row, i) => ({
  patient: `p${i}`,
  ...row,
  died: i < 3 ? null : ["no", "yes"][row.died],
  "crp (mg/L)": i % 5 < 3 ? null : 1 + ((i * 37) % 90),
}));
const csvOf = (table) =>
  [Object.keys(table[0]), ...table.map(Object.values)].map((row) => csvLine(row)).join("");
const COX = [
  "--outcome",
  "died",
  "--time",
  "days",
  "--id",
  "patient",
  "--log",
  "crp (mg/L)",
  "--reference",
  "ward=icu",
];
const options = {
  outcome: "died",
  time: "days",
  id: "patient",
  log: ["crp (mg/L)"],
  reference: { ward: "icu" },
};

function folderWith(text: string) {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "in.csv"), text);
  const read = (name: string) => readFileSync(join(cwd, name), "utf8");
  const run = (...flags: string[]) => sprime(["fit", "in.csv", ...flags], { cwd });
  return { cwd, read, run, table: (name: string) => parse(read(name), { columns: true }) };
}

test("prints and saves hazard ratios with their units, and all that is needed to fit again", () => {
  const { run, read, table } = folderWith(csvOf(rows));
  const { stdout } = run(...COX, "--seed", "7", "--out", "new/results");
  const { coefficients } = fit(rows, { ...options, seed: 7 });
  expect(stdout).toContain("The event is died = yes");
  expect(stdout).toMatch(
    /^Covariate +Hazard ratio +95% interval +p +q +Estimate +Standardised +Selected +Imputed/m,
  );
  expect(Number(/^ward=general +(\S+) .* vs icu$/m.exec(stdout)![1])).toBeCloseTo(
    Math.exp(coefficients[1].effect.value),
    2,
  );
  expect(stdout).toMatch(/^crp .* 60% +per log mg\/L \(mostly imputed\)$/m);

  const saved = table("new/results/coefficients.csv");
  expect(saved.map((row) => [row.name, +row.effect, +row.hazard_ratio_low, +row.estimate])).toEqual(
    coefficients.map(({ name, effect, estimate }) => [name, effect.value, Math.exp(effect.low), estimate]),
  );
  expect(saved.map((row) => row.mostly_imputed)).toEqual(["false", "false", "true"]);
  const record = JSON.parse(read("new/results/fit.json"));
  expect(record).toMatchObject({
    version: sprime(["--version"]).stdout.trim(),
    seed: 7,
    event: "yes",
    references: { ward: "icu" },
  });
  expect(fit(rows, record.options).coefficients).toEqual(record.coefficients);
});

test("predicts for every row in order, and marks the cells that it filled", () => {
  const lines = csvOf(rows).split("\n");
  const { run, table } = folderWith(lines.toSpliced(5, 0, "broken,row").join("\n"));
  run(...COX, "--horizon", "14", "--predictions", "p.csv", "--imputed", "i.csv", "--mark-imputed");
  const model = fit(rows, { ...options, horizon: 14 });
  const expected = rows.map((row) => ({
    patient: row.patient,
    prediction: expect.closeTo(model.predict(row), 5),
  }));
  expect(
    table("p.csv").map(({ patient, prediction }) => ({ patient, prediction: prediction && +prediction })),
  ).toEqual(expected.toSpliced(4, 0, { patient: "", prediction: "" }));
  for (const [i, row] of table("i.csv").entries()) {
    const { value, imputed } = model.impute(rows[i])["crp (mg/L)"];
    expect([+row["crp (mg/L)"], row["crp (mg/L)_imputed"]]).toEqual([
      expect.closeTo(value, 2),
      imputed ? "1" : "0",
    ]);
  }
});

test("a run that fails leaves the earlier results whole", () => {
  const { cwd, run } = folderWith(csvOf(rows));
  const contents = () => filesIn(join(cwd, "out"));
  run(...COX, "--out", "out");
  const before = contents();
  expect(run("--outcome", "age", "--out", "out", "--predictions", "no/p.csv").status).toBe(1);
  expect(run(...COX, "--out", "out", "--imputed", "out/fit.json").stderr).toContain("the same file as --out");
  expect(run(...COX, "--out", "out", "--predictions", "p.csv").stderr).toContain("--horizon");
  expect(Object.keys(before)).toContain("report-files/effects.svg");
  expect(contents()).toEqual(before);
});

test("a model that explains nothing says so, and shows no share of selections", () => {
  const { run, read } = folderWith(csvOf(rows.map((row, i) => ({ ...row, noise: (i * 7919) % 101 }))));
  const { stdout } = run("--outcome", "noise", "--covariates", "age,ward", "--out", ".");
  for (const shown of [stdout, read("report.html")])
    expect(shown).toContain("no better than one with no covariates");
  expect(stdout).toMatch(/^age .* - +0% +per unit$/m);
});

test("ticked boxes are levels, and cast no doubt on the file's decimal points", () => {
  const ticked = rows.map(({ age }, i) => ({
    age,
    boxes: ["1,2", "3", "2,3"][i % 3],
    y: (1 + age / 37 + (i % 7) / 9).toFixed(3),
  }));
  const { stdout } = folderWith(csvOf([{ ...ticked[0], y: "2.5" }, ...ticked])).run(
    "--outcome",
    "y",
    "--json",
  );
  const { withOutcome, coefficients } = JSON.parse(stdout);
  expect([withOutcome, coefficients.map(({ name }) => name)]).toEqual([601, ["age", "boxes=2,3", "boxes=3"]]);
});
