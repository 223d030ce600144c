import { describe, expect, test } from "vitest";
import { fit, SprimeError } from "../../src/index.js";
import { patients } from "./patients.js";

const rows = patients();
const options = { outcome: "outcome", id: "patient" } as const;
const model = fit(rows, options);
const withColumn = (name: string, cell: (i: number) => unknown) =>
  rows.map((row, i) => ({ ...row, [name]: cell(i) }));

test("finds the true coefficients", () => {
  const truth = { age: 0.05, urea: 2, "ward=icu": 3, "ward=renal": 0 };
  expect(model.coefficients.map(({ name }) => name)).toEqual(Object.keys(truth));
  for (const { name, low, high } of model.coefficients) {
    expect(low).toBeLessThan(truth[name]);
    expect(high).toBeGreaterThan(truth[name]);
  }
  expect(model).toMatchObject({ patients: 300, withOutcome: 300, warnings: [] });
});

test("imputes a new patient's gaps and leaves their values", () => {
  const { age, urea, ward } = model.impute({ age: 75 });
  expect(age).toEqual({ value: 75, imputed: false });
  expect(urea).toMatchObject({ imputed: true, value: expect.closeTo(7.5, 0), plausible: null });
  expect(urea.low).toBeLessThan(urea.value);
  expect(urea.high).toBeGreaterThan(urea.value);
  expect(ward).toMatchObject({ imputed: true, low: null, plausible: expect.arrayContaining([ward.value]) });
});

test("predicts by the published coefficients", () => {
  const [age, urea, icu] = model.coefficients.map(({ estimate }) => estimate);
  expect(model.predict({ age: 50, urea: "5.5", ward: " ICU" })).toBeCloseTo(
    model.intercept + 50 * age + 5.5 * urea + icu,
    8,
  );
  expect(model.predict({ age: 50, ward: "icu" })).toBeCloseTo(16.5, 0);
});

test("with an id, the order of the rows does not matter", () => {
  expect(fit(rows.toReversed(), options).coefficients).toEqual(model.coefficients);
});

test("rows that share an identifier, or have none, all count", () => {
  const repeated = fit(
    withColumn("patient", (i) => (i < 10 ? null : `p${i % 100}`)),
    options,
  );
  expect(repeated.patients).toBe(300);
  expect(repeated.warnings).toEqual([expect.stringMatching(/^repeated-id: 190 /)]);
});

test("a column of 0 and 1 keeps its name, and is imputed as one of the two", () => {
  const old = fit(
    withColumn("old", (i) => (i % 7 === 0 ? null : Number(rows[i].age > 60))),
    options,
  );
  expect(old.coefficients.at(-1).name).toBe("old");
  expect([30, 90].map((age) => old.impute({ age }).old.value)).toEqual([0, 1]);
  expect(() => old.predict({ old: 2 })).toThrow('"old" must be 0 or 1');
});

test.each(["__proto__", "constructor"])("%s is a name like any other", (name) => {
  const odd = fit(
    withColumn(name, (i) => (i % 9) + 0.5),
    options,
  );
  expect(Object.entries(odd.impute({ age: 60 })).at(-1)).toMatchObject([name, { imputed: true }]);
});

test("bad cells are counted and never quoted", () => {
  const cells = ["SECRET", Infinity, "<0.2", "1,234"];
  const { warnings } = fit(
    withColumn("crp", (i) => cells[i] ?? (i % 40) / 3),
    options,
  );
  expect(warnings).toEqual([
    expect.stringMatching(/^not-a-number: crp has 2 cells/),
    expect.stringMatching(/^ambiguous-number: crp has 1 cell /),
    expect.stringMatching(/^censored: crp has 1 cell /),
  ]);
  expect(warnings.join()).not.toContain("SECRET");
});

test.each([9999, -1])("warns of a code such as %d, however often it comes", (code) => {
  const { warnings } = fit(
    withColumn("crp", (i) => (i % 5 === 0 ? code : 1 + (i % 37))),
    options,
  );
  expect(warnings).toContainEqual(expect.stringMatching(/^extreme-values: .* in crp\./));
});

test("warns of a level that may be misspelt", () => {
  const { warnings } = fit(rows.with(0, { ...rows[0], ward: "icu." }), options);
  expect(warnings).toContainEqual(expect.stringMatching(/^rare-level: ward /));
});

describe("names the cause of", () => {
  test.each([
    [
      "an unknown outcome",
      () => fit(rows, { outcome: "outcom" }),
      /no column "outcom"; did you mean outcome/,
    ],
    ["no options", () => fit(rows), /outcome: expected the name of a column/],
    [
      "an unknown option",
      () => fit(rows, { ...options, lamda: 1 }),
      /lamda: unknown option; did you mean lambda/,
    ],
    ["a wrong option", () => fit(rows, { ...options, gamma: 3 }), /gamma: .*2/],
    [
      "an unknown column to ignore",
      () => fit(rows, { ...options, ignore: ["x"] }),
      /ignore: .*no column "x"/,
    ],
    [
      "the outcome as a covariate",
      () => fit(rows, { ...options, covariates: ["outcome"] }),
      /is the outcome/,
    ],
    ["an outcome of words", () => fit(rows, { outcome: "ward" }), /"ward" is not numeric/],
    [
      "an empty outcome",
      () =>
        fit(
          withColumn("outcome", () => null),
          options,
        ),
      /has no value in any row/,
    ],
    ["no rows", () => fit([], options), /no rows/],
    ["no array", () => fit({}, options), /array of objects/],
    ["a row that is no object", () => fit([rows[0], null], options), /index 1/],
    ["no covariate", () => fit(rows, { ...options, ignore: ["age", "urea", "ward"] }), /No column can serve/],
    ["too few patients", () => fit(rows.slice(0, 3), { ...options, penalty: "none" }), /least squares/i],
    [
      "a new level",
      () => model.impute({ ward: "SECRET" }),
      /^"ward" has a level that the table did not have$/,
    ],
    [
      "text for a number",
      () => model.predict({ age: "SECRET" }),
      /^"age" is neither a finite number nor missing$/,
    ],
    ["a misspelt key", () => model.predict({ Age: 70 }), /did you mean age/],
    ["many patients for one", () => model.predict(rows), /one object/],
  ])("%s", (_, call, message) => {
    expect(call).toThrow(message);
    expect(call).toThrow(SprimeError);
  });
});

describe("units", () => {
  test("reads numbers that all have one unit beside them", () => {
    const table = rows.map((row) => ({ ...row, age: row.age === null ? null : `${row.age} years` }));
    const spelt = fit(table, options);
    expect(spelt.coefficients).toEqual(model.coefficients);
    expect(spelt.predict({ age: "75 years" })).toBe(model.predict({ age: 75 }));
    expect(() => spelt.predict({ age: "75 months" })).toThrow(SprimeError);
  });

  test("warns of a column whose unit varies, though the units are ignored", () => {
    const warningsOf = (unit) =>
      fit(withColumn("urea_unit", unit), { ...options, ignore: ["urea_unit"] }).warnings;
    expect(warningsOf((i) => (i % 2 ? "mg/dL" : "mmol/L"))).toEqual([
      expect.stringMatching(/^mixed-units: urea /),
    ]);
    expect(warningsOf((i) => (i % 2 ? "mg/dL" : "MG/DL"))).toEqual([]);
  });
});

test("suggests no patient's cell, nor a name that has nothing in common", () => {
  const headless = [{ Patel: "Okafor", "71": 64, "1.2": 0.9 }];
  expect(() => fit(headless, { outcome: "Paten" })).toThrow(/"Paten". Does it have a header row\?$/);
  expect(() => fit([{ id: 1, age: 2 }], { outcome: "y" })).toThrow(/no column "y"$/);
});
