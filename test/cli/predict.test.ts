import { readFileSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { parse } from "csv-parse/sync";
import { expect, test } from "vitest";
import { csvLine } from "../../src/files/text/csv-writer.js";
import { fit } from "../../src/index.js";
import { modelText } from "../../src/model/file/save.js";
import { patients } from "../library/patients.js";
import { smallModel, sum } from "../model/models.js";
import { scratchFolder, sprime } from "../support/cli.js";

/** Runs `predict` on this text with the small model, which is 1.5 + 0.1 age + 3 (ward is icu) where urea is 1. */
function predict(
  table: string | Buffer,
  flags: string[] = [],
  model: string | Buffer = modelText(smallModel()),
) {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, "model.json"), model);
  const run = sprime(["predict", "-", "--model", "model.json", ...flags], { cwd, input: table });
  const rows = parse(run.stdout, { columns: true });
  const rounded = rows.map(({ prediction }) =>
    prediction === "" ? null : Number(Number(prediction).toFixed(6)),
  );
  return { ...run, rows, predictions: rounded };
}

test("fit --predictions, predict and the library give the same numbers from the same model", () => {
  const cwd = scratchFolder();
  const rows = patients().map((row, i) => ({ ...row, age: i % 50 === 0 ? -99 : row.age }));
  const lines = [Object.keys(rows[0]), ...rows.map(Object.values)].map((row) => csvLine(row));
  writeFileSync(join(cwd, "in.csv"), lines.join(""));
  const flags = "--outcome outcome --id patient --log urea,outcome --missing -99 --indicators".split(" ");
  expect(sprime(["fit", "in.csv", ...flags, "--out", "out", "--predictions", "p.csv"], { cwd }).status).toBe(
    0,
  );
  const run = sprime(["predict", "in.csv", "--model", "out/model.json", "--id", "patient"], { cwd });
  expect([run.stdout, run.stderr]).toEqual([readFileSync(join(cwd, "p.csv"), "utf8"), ""]);

  const options = {
    outcome: "outcome",
    id: "patient",
    log: ["urea", "outcome"],
    missing: ["-99"],
    indicators: true,
  };
  const model = fit(rows, options);
  expect(JSON.parse(readFileSync(join(cwd, "out/model.json"), "utf8")).id).toBe(model.id);
  const printed = parse(run.stdout, { columns: true }).map(({ prediction }) => Number(prediction));
  expect(printed).toEqual(rows.map((row) => model.predict(row)));
});

test("--explain adds columns that add up, and an identifier stays text", () => {
  const { rows } = predict("Ward,mrn,AGE,urea\nicu,=1+1,70,1\n,007,50,\n", ["--id", "mrn", "--explain"]);
  const parts = ["baseline", "age_contribution", "urea_contribution", "ward_contribution"];
  expect(Object.keys(rows[0])).toEqual(["mrn", "prediction", ...parts]);
  expect(rows.map(({ mrn }) => mrn)).toEqual(["'=1+1", "007"]);
  expect(Number(rows[0].prediction)).toBeCloseTo(11.5, 10);
  for (const row of rows)
    expect(sum(parts.map((name) => Number(row[name])))).toBeCloseTo(Number(row.prediction), 10);
});

test("nothing doubtful is scored in silence, and no warning quotes a cell", () => {
  const table =
    "age,urea,ward\n70,1,general\n70,1,Oncology\n70,1,\n8765,1,general\n70,haemolysed,icu\n70,0,icu\n1,2\n70,-99,icu\n";
  const { status, stderr, rows, predictions } = predict(table, ["--mark-unusual"]);
  expect([status, predictions]).toEqual([0, [8.5, 9.25, 9.25, 878, 15.6, 15.6, null, 15.6]]);
  expect(rows.map(({ unusual }) => unusual)).toEqual(["", "ward", "", "age", "", "urea", "", ""]);
  for (const warning of [
    "unknown-level: ward has 1 cell (first on line 3)",
    "unusual-input: age has 1 cell (first on line 5)",
    "not-a-number: urea has 1 cell",
    "not-transformable: urea has 1 cell (first on line 7)",
    "unused-rows: 1 row",
  ])
    expect(stderr).toContain(warning);
  expect(stderr).not.toMatch(/oncology|8765|haemolysed/i);
});

test("an absent column is filled, with a warning", () => {
  const { stderr, predictions } = predict("age,uraea,ward\n70,1,icu\n");
  expect(predictions).toEqual([15.6]);
  expect(stderr).toMatch(/absent-column: the table has no column "urea".*did you mean uraea/);
});

test("a column that is empty where the model expects values gets a warning", () => {
  expect(predict(`age,urea,ward\n${"70,,icu\n".repeat(20)}`).stderr).toMatch(
    /^Warning: empty-column: urea [^\n]*\n$/,
  );
});

test.each([
  ["decimal commas", "age;urea;ward\n70,5;1,0;icu\n50,5;1,0;general\n"],
  [
    "JSON lines whose keys come late",
    '{"age":70.5,"urea":1,"ward":"icu"}\n{"ward":"general","x":1,"urea":1,"age":50.5}\n',
  ],
  ["gzip and a row of units", gzipSync("age,urea,ward\nyears,mmol/l,\n70.5,1,icu\n50.5,1,general\n")],
])("reads %s", (_, table) => {
  expect(predict(table).predictions).toEqual([11.55, 6.55]);
});

test("a table of many parts keeps its rows in step, and loses only its totals", () => {
  const ages = Array.from({ length: 80_000 }, (_, i) => (i % 9973 === 5 ? null : 20 + (i % 70)));
  const lines = ages.map((age, i) => (age === null ? "broken,row\n" : `p${i},${age},1,general\n`));
  const { predictions, stderr } = predict(`id,age,urea,ward\n${lines.join("")}Total,999,9,\n`);
  expect(predictions).toEqual(ages.map((age) => age && Number((1.5 + age / 10).toFixed(6))));
  expect(stderr).toContain("unused-rows: 9 rows");
});

test.each([
  [
    "another unit",
    "age,urea\nyears,mg/dL\n70,40\n",
    [],
    1,
    '"urea" has the unit mmol/L in the model, and mg/dL',
  ],
  [
    "another unit beside it",
    "age,urea,urea_unit\n70,7,mmol/L\n70,40,mg/dL\n",
    [],
    1,
    "and mg/dL in the table",
  ],
  [
    "none of the covariates",
    "a,b\n1,2\n",
    [],
    1,
    "none of the model's covariates, which are age, urea, ward",
  ],
  ["a covariate twice", "age,urea,age\n70,1,50\n", [], 1, '2 columns named "age"'],
  ["no such identifier", "age,urea\n70,1\n", ["--id", "mrn"], 2, '--id: the table has no column "mrn"'],
])("a table with %s is refused", (_, table, flags, status, message) => {
  expect(predict(table, flags)).toMatchObject({
    status,
    stdout: "",
    stderr: expect.stringContaining(message),
  });
});

test("a model that is damaged, too large or without a horizon is refused", () => {
  const text = modelText(smallModel());
  expect(predict("age\n70\n", [], text.slice(0, -40)).stderr).toMatch(
    /^sprime: model.json: The model is damaged/,
  );
  expect(predict("age\n70\n", [], gzipSync(text).subarray(0, -40)).stderr).toContain("gzip data is damaged");
  expect(predict("age\n70\n", [], modelText(smallModel({ family: "cox" }))).stderr).toContain("--horizon");
  const large = join(scratchFolder(), "large.json");
  writeFileSync(large, text);
  truncateSync(large, 2 ** 32);
  expect(sprime(["predict", "-", "--model", large]).stderr).toContain("too large");
});

test("a model with curves follows a bend, in the covariates that --curves lists", () => {
  const cwd = scratchFolder();
  const bend = (age: number) => ((age - 60) / 10) ** 2;
  const lines = patients(600).map(({ age, urea, ward, outcome }) =>
    csvLine([age, urea, ward, outcome + bend(age)]),
  );
  writeFileSync(join(cwd, "in.csv"), `age,urea,ward,y\n${lines.join("")}`);
  const fitWith = (...flags: string[]) => sprime(["fit", "in.csv", "--outcome", "y", ...flags], { cwd });
  expect(fitWith("--curves", "Age", "--out", "out").stdout).toContain("Along curves: age.");
  const model = readFileSync(join(cwd, "out/model.json"));
  const [young, middle, old] = predict(
    "age,urea,ward\n40,6,icu\n60,6,icu\n80,6,icu\n",
    [],
    model,
  ).predictions;
  expect(Math.abs((young + old) / 2 - middle - bend(80))).toBeLessThan(0.5);
  expect(fitWith("--curves", "ward")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("has no curve"),
  });
  expect(fitWith("--curves", "agee").stderr).toContain("did you mean age?");
});
