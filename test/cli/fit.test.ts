import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { modelSchema } from "../../src/config/sections/model-schema.js";
import { fit } from "../../src/index.js";
import { savedByPython } from "../files/saved-by-python.js";
import { patients } from "../library/patients.js";
import { scratchFolder, sprime } from "../support/cli.js";
import { hasSharedData, sharedPath } from "../support/prerequisite.js";
import { hasPython } from "../support/python.js";

const rows = patients().map((row, i) => ({
  ...row,
  urea: ["haemolysed", "NA", "005.50"][i] ?? row.urea,
  outcome: i === 5 ? null : row.outcome,
  seen: `2024-03-${10 + (i % 9)}`,
  note: i === 0 ? "=1+1" : `round ${i}`,
  troponin: null,
}));
const cells = [
  Object.keys(rows[0]),
  ...rows.map((row) => Object.values(row).map((cell) => String(cell ?? ""))),
];
const CSV = cells.map((row) => `${row.join(",")}\n`).join("");

function fitFile(flags: string, text = CSV) {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "in.csv"), text);
  const read = (name: string) => readFileSync(join(cwd, name), "utf8");
  return { ...sprime(["fit", "in.csv", ...flags.split(" ")], { cwd }), read };
}

test("prints a table with intervals, what it left out, and the bad cells", () => {
  const { status, stdout, stderr } = fitFile("--outcome Outcome");
  expect([status, stderr]).toEqual([0, ""]);
  expect(stdout).toContain("outcome: 300 patients, 299 with an outcome");
  const [estimate, low, high] = /^ward=icu +(.*)/m.exec(stdout)![1].split(/ +/).map(Number);
  expect([estimate, low < 3, high > 3]).toEqual([expect.closeTo(3, 0), true, true]);
  for (const line of [
    "patient (identifiers)",
    "seen (dates or times)",
    "note (free text)",
    "troponin (no values)",
  ]) {
    expect(stdout).toContain(line);
  }
  expect(stdout).toContain("not-a-number: urea has 1 cell");
  expect(stdout).not.toContain("haemolysed");
});

test("--json is one coefficient update, with the library's numbers under the same options", () => {
  const flags = "--imputation paper --projection sparse --sparsity 1 --bandwidth 0.5 --lambda 0.05 --seed 3";
  const { stdout, stderr } = fitFile(`--outcome outcome --id patient --ignore age,seen --json ${flags}`);
  const update = JSON.parse(stdout);
  const schema = JSON.parse(
    readFileSync(new URL("../../schemas/coefficient-update.avsc", import.meta.url), "utf8"),
  );
  expect(Object.keys(update).sort()).toEqual(schema.fields.map(({ name }) => name).sort());
  const model = {
    imputation: "paper",
    projection: "sparse",
    sparsity: 1,
    bandwidth: 0.5,
    lambda: 0.05,
    seed: 3,
  };
  const { coefficients } = fit(rows, { outcome: "outcome", id: "patient", ignore: ["age"], ...model });
  expect(update).toMatchObject({ version: 1, lambda: 0.05, coefficients, left: [] });
  expect(stderr).toContain("Left out: age, seen (as asked)");
});

test("--imputed changes only the gaps of covariates, to the library's values", () => {
  const filled = parse(fitFile("--outcome outcome --id patient --imputed out.csv").read("out.csv"));
  const model = fit(rows, { outcome: "outcome", id: "patient" });
  const expected = cells.map((row) => [...row]);
  expected[1][6] = "'=1+1";
  for (const [i, row] of rows.entries()) {
    const { urea, ward } = model.impute(i === 0 ? { ...row, urea: null } : row);
    if (ward.imputed) expected[i + 1][3] = ward.value;
    if (!urea.imputed) continue;
    expect(Number(filled[i + 1][2])).toBeCloseTo(urea.value, 4);
    expected[i + 1][2] = filled[i + 1][2];
  }
  expect(filled).toEqual(expected);
});

test("a spreadsheet's semicolons and decimal commas are read, and written back", () => {
  const european = (text: string) => text.replaceAll(",", ";").replaceAll(".", ",");
  const plain = fitFile("--outcome outcome --imputed out.csv");
  const saved = fitFile(
    "--outcome outcome --imputed out.csv",
    `\ufeff${european(CSV).replaceAll("\n", "\r\n")}`,
  );
  expect(saved.stdout).toBe(plain.stdout);
  expect(saved.read("out.csv")).toBe(european(plain.read("out.csv")));
});

test("a broken row costs only itself", () => {
  const { stdout, stderr } = fitFile("--outcome outcome --json", `${CSV}SECRET,1\n`);
  expect(JSON.parse(stdout)).toMatchObject({
    patients: 300,
    warnings: expect.arrayContaining([expect.stringMatching(/^unused-rows: 1 /)]),
  });
  expect(stderr).toContain("in.csv:302: not used");
  expect(stderr).not.toContain("SECRET");
});

test.runIf(["pandas", "pyarrow", "openpyxl"].every(hasPython))("Parquet and xlsx give the fit of CSV", () => {
  const file = savedByPython(
    `import io, pandas as pd
table = pd.read_csv(io.StringIO(sys.argv[1]), usecols=["age", "ward", "outcome"]).round(3)
table.to_csv("t.csv", index=False); table.to_parquet("t.parquet"); table.to_excel("t.xlsx", index=False)`,
    [CSV],
  );
  const [csv, ...others] = ["t.csv", "t.parquet", "t.xlsx"].map(
    (name) => sprime(["fit", file(name), "--outcome", "outcome"]).stdout,
  );
  expect(csv).toContain("ward=icu");
  expect(others).toEqual([csv, csv]);
});

test("each key of the model is a flag", () => {
  const { stdout } = sprime(["fit", "--help"]);
  for (const key of Object.keys(modelSchema.shape)) expect(stdout).toContain(`--${key} `);
});

test.each([
  ["--outcome outcom", 2, 'no column "outcom"; did you mean outcome?'],
  ["--outcome outcome --lambda -1", 2, "--lambda: "],
  ["--outcome outcome --imputed ./in.csv", 2, "--imputed names the input file"],
  ["--outcome outcome --imputed no/out.csv", 1, "Cannot write no/out.csv"],
  ["--outcome troponin", 1, "has no value in any row"],
])("%s exits with %i", (flags, status, message) => {
  expect(fitFile(flags)).toMatchObject({ status, stdout: "", stderr: expect.stringContaining(message) });
});

test.runIf(hasSharedData())("on PhysioNet, first-day creatinine best foretells the second day's", () => {
  const { stdout } = sprime([
    "fit",
    sharedPath("data/physionet2012/wide.csv"),
    "--outcome",
    "creatinine_day2",
    "--json",
  ]);
  const { patients, withOutcome, coefficients } = JSON.parse(stdout);
  expect([patients, withOutcome]).toEqual([8000, 7715]);
  expect(coefficients.map(({ name }) => name)).not.toContain("patient");
  expect(coefficients.toSorted((a, b) => b.standardized - a.standardized)[0].name).toBe("Creatinine");
});
