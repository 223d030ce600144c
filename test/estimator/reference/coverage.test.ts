import { expect, test } from "vitest";
import { relatedByCurves } from "../../../src/simulate/paper-covariates.js";
import { cohortOf, fitted } from "./fitted.js";
import { mean } from "./transcription.js";

const seeds = (count: number) => Array.from({ length: count }, (_, run) => 500 + run);

// The paper's own gaps depend on the error term. Those are not missing at random, which `effect` assumes.
test.each([
  ["Scenario 1", { n: 200, missing: { a: 0.1, b: 0, c: 0 } }],
  ["Scenario 3", { n: 200, p: 30, missing: { a: 0.75, b: 0, c: -0.5 } }],
] as const)("the effects' intervals cover the true coefficients in %s, with gaps at random", (_, setting) => {
  const covered = seeds(25).flatMap((seed) => {
    const { rows, y, beta } = cohortOf(setting, seed);
    return fitted(rows, y).coefficients.map(({ effect }, j) =>
      Number(effect!.low <= beta[j] && beta[j] <= effect!.high),
    );
  });
  expect(mean(covered)).toBeGreaterThan(0.91);
  expect(mean(covered)).toBeLessThan(0.985);
});

test.each([
  ["normal covariates", { n: 400, missing: 90 }],
  ["covariates related by curves", { n: 400, missing: 90, covariates: relatedByCurves() }],
] as const)("the intervals cover 9 in 10 of the values behind the gaps, with %s", (_, setting) => {
  const covered = seeds(8).flatMap((seed) => {
    const { rows, full, y } = cohortOf(setting, seed);
    return fitted(rows, y).cells.flatMap((row, i) =>
      row.flatMap((cell, j) => (cell ? [Number(cell.low <= full[i][j] && full[i][j] <= cell.high)] : [])),
    );
  });
  expect(mean(covered)).toBeGreaterThan(0.87);
  expect(mean(covered)).toBeLessThan(0.93);
});

test("the cross-validated R² promises nothing of an outcome that is noise", () => {
  const scores = seeds(10).map((seed) => {
    const { rows } = cohortOf({ n: 100, p: 30, missing: 60 }, seed);
    return fitted(rows, cohortOf({ n: 100, missing: 60 }, -seed).y).r2!;
  });
  expect(mean(scores)).toBeLessThan(0.03);
});
