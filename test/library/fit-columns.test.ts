import { expect, test } from "vitest";
import { fit } from "../../src/index.js";
import { patients } from "./patients.js";

const rows = patients();
const options = { outcome: "outcome", id: "patient" } as const;
const model = fit(rows, options);
const named = ({ coefficients }, name: string) => coefficients.find((one) => one.name === name);

test("the order of the columns changes only the order of the coefficients", () => {
  const turned = fit(
    rows.map((row) => Object.fromEntries(Object.entries(row).toReversed())),
    options,
  );
  expect(turned.coefficients.map(({ name }) => name)).toEqual(["ward=icu", "ward=renal", "urea", "age"]);
  for (const coefficient of model.coefficients) expect(named(turned, coefficient.name)).toEqual(coefficient);
});

test("a patient's repeated rows narrow no interval, in whatever order they come", () => {
  const complete = rows.filter(({ urea, ward }) => urea !== null && ward !== null);
  const visits = [0, 1, 2, 3].flatMap((visit) =>
    complete.map((row) => ({ ...row, outcome: row.outcome + visit / 100 })),
  );
  const [once, often] = [fit(complete, options), fit(visits, options)];
  expect(named(often, "urea").effect.se / named(once, "urea").effect.se).toBeGreaterThan(0.8);
  expect(fit(visits.toReversed(), options).coefficients).toEqual(often.coefficients);
  expect(fit(visits, { outcome: "outcome" }).warnings).toEqual([
    expect.stringMatching(/^repeated-rows: .*patient.*--id/),
  ]);
});

test("log fits what a column of logarithms would, and answers in the column's own unit", () => {
  const logs = rows.map((row) => ({
    ...row,
    urea: row.urea && Math.log(row.urea),
    outcome: Math.log(row.outcome),
  }));
  const [asked, byHand] = [fit(rows, { ...options, log: ["urea", "outcome"] }), fit(logs, options)];
  expect(asked.coefficients).toEqual(byHand.coefficients);
  expect(asked.impute({ age: 70 }).urea.high).toBeCloseTo(Math.exp(byHand.impute({ age: 70 }).urea.high), 9);
  expect(asked.impute({ urea: 6.1 }).urea).toEqual({ value: 6.1, imputed: false });
  expect(asked.predict({ urea: 6 })).toBeCloseTo(Math.exp(byHand.predict({ urea: Math.log(6) })), 9);
  expect(() => asked.predict({ urea: 0 })).toThrow('"urea" must be above zero');
});

test("a zero on the log scale is counted", () => {
  const { warnings } = fit(rows.with(0, { ...rows[0], urea: 0 }), { ...options, log: ["urea"] });
  expect(warnings).toContainEqual(expect.stringMatching(/^not-positive: urea has 1 cell /));
});

test("reference chooses the level that the others are compared with", () => {
  const other = fit(rows, { ...options, reference: { ward: "ICU" } });
  expect([model.references, other.references]).toEqual([{ ward: "cardiac" }, { ward: "icu" }]);
  expect(named(other, "ward=cardiac").effect.value).toBeCloseTo(-3, 0);
  expect(other.impute({ ward: "renal" }).ward.value).toBe("renal");
});

test("keep spares a column the penalty, and indicators add one for each with gaps", () => {
  const kept = fit(rows, { ...options, keep: ["AGE"], indicators: true, lambda: 100 });
  expect(kept.coefficients.filter(({ selected }) => selected).map(({ name }) => name)).toEqual(["age"]);
  expect(kept.coefficients.slice(-2).map(({ name }) => name)).toEqual(["urea:measured", "ward:measured"]);
});

test("codes for missing are named in a warning, and become gaps when asked", () => {
  const coded = rows.map((row, i) => ({
    ...row,
    urea: row.urea ?? (i % 2 ? -99 : "-88.0"),
    ward: row.ward ?? "Unknown",
  }));
  expect(fit(coded, options).warnings).toContainEqual(
    expect.stringMatching(/^missing-codes: urea .*--missing urea=-99,-88$/),
  );
  for (const missing of [[-99, "-88", "unknown"], { urea: [-99, -88], ward: ["unknown"] }]) {
    const mended = fit(coded, { ...options, missing });
    expect([mended.coefficients, mended.warnings]).toEqual([model.coefficients, []]);
    expect(mended.predict({ age: 70, urea: -99, ward: "unknown" })).toBe(model.predict({ age: 70 }));
  }
});

test.each([
  [{ log: ["ward"] }, /^log: "ward" holds levels/],
  [{ reference: { ward: "renall" } }, /"ward" has no level "renall"; did you mean renal/],
  [{ keep: ["age"], ignore: ["age"] }, /^keep: "age" is left out/],
  [{ missing: { urae: [-9] } }, /^missing: .*did you mean urea/],
])("refuses %j", (wish, message) => {
  expect(() => fit(rows, { ...options, ...wish })).toThrow(message);
});

test("refuses a table past a limit", () => {
  const wide = (columns: number) =>
    [1, 2, 3].map((y) => ({ y, ...Array.from({ length: columns }, () => y / 2) }));
  expect(() => fit(wide(501), { outcome: "y" })).toThrow("501 covariates, and the limit is 500");
  expect(() => fit(wide(10_000), { outcome: "y" })).toThrow("more columns than the limit");
  const levels = rows.map(({ outcome }, i) => ({ outcome, ...Array(41).fill(`level ${i % 50}`) }));
  expect(() => fit(levels, { outcome: "outcome" })).toThrow("2009 coefficients, and the limit is 2000");
  expect(() => fit(Array(1_000_001).fill(rows[0]), options)).toThrow("more rows than the limit");
  expect(() => fit(rows.with(0, { ...rows[0], patient: "x".repeat(513) }), options)).toThrow("over 512");
});
