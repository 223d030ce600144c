import { describe, expect, it } from "vitest";
import { rowOf } from "../../bench/accuracy/cohort.js";
import { modelSchema } from "../../src/config/sections/model-schema.js";
import { Estimator } from "../../src/estimator/estimator.js";
import { Imputer, ROWS_AT_ONCE } from "../../src/estimator/imputer.js";
import { paperCohort } from "../../src/simulate/paper-cohort.js";
import { COLUMNS, drawPatient, drawPatients, estimatorOf, gapsOf } from "./cohorts.js";
import { referenceImputer } from "./reference/tuned.js";

describe("the tuned imputation", () => {
  it("gives patients who come together exactly what each gets alone", () => {
    const patients = drawPatients(200);
    const imputer = new Imputer(estimatorOf(patients, {}).refit().snapshot);
    const xs = patients.slice(0, ROWS_AT_ONCE).map(({ x }) => x);
    expect(imputer.imputeAll(xs)).toEqual(xs.map((x) => imputer.impute(x)));
  });

  it.each([
    [200, {}],
    [1600, {}],
    [200, { bandwidth: 0.3, projection: "sparse" }],
  ])("agrees with its plain version on %i patients, with %j", (count, options) => {
    const patients = drawPatients(count);
    const result = estimatorOf(patients, options).refit();
    const reference = referenceImputer(result.snapshot, patients, 1);
    const imputer = new Imputer(result.snapshot);
    const inWindow = gapsOf(result);
    let compared = 0;
    for (const [i, { x }] of patients.slice(0, 30).entries()) {
      const { cells } = imputer.impute(x);
      const alone = cells.filter(Boolean).map(({ value }) => expect.closeTo(value, 4));
      expect(inWindow.get(`p${i}`)).toEqual(alone);
      for (const [j, { column, level, mean, spread }] of result.snapshot.scales.features.entries()) {
        if (level >= 0 || !cells[column]) continue;
        const { score, donors } = reference(x, j);
        const [least, greatest] = result.snapshot.imputation.parameters.bounds[j];
        expect(cells[column].value).toBeCloseTo(
          mean + spread * Math.min(greatest, Math.max(least, score)),
          4,
        );
        expect(cells[column].donors / donors).toBeCloseTo(1, 3);
        compared++;
      }
    }
    expect(compared).toBeGreaterThan(50);
  });

  it("gives new patients values in range, levels that exist, and intervals that cover 90%", () => {
    const imputer = new Imputer(estimatorOf(drawPatients(2000)).refit().snapshot);
    const covered = [];
    for (let seed = 5000; seed < 8000; seed++) {
      const { x } = drawPatient(seed);
      const hidden = seed % 10;
      const { cells } = imputer.impute(x.with(hidden, NaN));
      if (!Number.isNaN(x[hidden]))
        covered.push(cells[hidden].low <= x[hidden] && x[hidden] <= cells[hidden].high);
      expect(cells[9]?.low ?? 0).toBeGreaterThanOrEqual(0);
      expect([0, 1, 2]).toContain(cells[10]?.value ?? 0);
    }
    expect(Math.abs(covered.filter(Boolean).length / covered.length - 0.9)).toBeLessThan(0.03);
  });

  it("owes nothing to the outcome", () => {
    const patients = drawPatients(300);
    const reversed = patients.map(({ x }, i) => ({ x, y: patients.at(-1 - i).y }));
    expect(gapsOf(estimatorOf(reversed).refit())).toEqual(gapsOf(estimatorOf(patients).refit()));
  });

  it("gives the same result in any order of arrival, and another under another seed", () => {
    const patients = drawPatients(300);
    const backwards = estimatorOf([]);
    for (const [i, { x, y }] of [...patients.entries()].reverse()) backwards.add(`p${i}`, x, y);
    const { summary } = estimatorOf(patients).refit();
    expect(backwards.refit().summary).toEqual(summary);
    expect(estimatorOf(patients, { seed: 2 }).refit().summary).not.toEqual(summary);
  });

  it("gives the same result on any number of threads", () => {
    const patients = drawPatients(Math.ceil(200_000 / COLUMNS.length));
    const [one, ...more] = [1, 2, 3, 3].map((threads) => estimatorOf(patients, { threads }).refit());
    for (const { summary, gaps } of more) {
      expect(summary).toEqual(one.summary);
      expect(Buffer.from(gaps.buffer).equals(Buffer.from(one.gaps.buffer))).toBe(true);
    }
  });

  it("no longer weighs a donor who is dropped", () => {
    const patients = drawPatients(200);
    const { snapshot } = estimatorOf(patients).refit();
    const donor = patients.findIndex(({ x }) => !x.some(Number.isNaN));
    const twin = patients[donor].x.with(0, NaN);
    const imputer = new Imputer(snapshot);
    const before = imputer.impute(twin).cells[0];
    imputer.dropDonor(`p${donor}`);
    const without = patients.with(donor, { x: twin });
    const { donors } = referenceImputer(snapshot, without, 1)(twin, 0);
    expect(imputer.impute(twin).cells[0].donors / donors).toBeCloseTo(1, 3);
    expect(Math.abs(before.donors / donors - 1)).toBeGreaterThan(0.001);
  });
});

it("gives a final fit the result of one that may be asked to impute others", () => {
  const cohort = paperCohort({ n: 600, p: 15, missing: 60 }, 1);
  const [final, open] = [true, false].map((isFinal) => {
    const estimator = new Estimator(cohort.columns, modelSchema.parse({}), { isFinal });
    for (const [i, y] of cohort.y.entries()) estimator.add(`p${i}`, rowOf(cohort, i), y);
    const { summary, gaps } = estimator.refit();
    return { summary, gaps };
  });
  expect(final.summary.coefficients.some(({ missingRate }) => missingRate === 0)).toBe(true);
  expect(final).toEqual(open);
});
