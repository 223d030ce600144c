import { expect, test } from "vitest";
import { paperCohort } from "../../src/simulate/paper-cohort.js";
import {
  decayingCorrelation,
  equalCorrelation,
  relatedByCurves,
} from "../../src/simulate/paper-covariates.js";
import { columnOf, dot, mean, spread } from "../estimator/reference/transcription.js";

const n = 20_000;
const rowsOf = (flat: Float64Array) =>
  Array.from({ length: n }, (_, i) => [...flat.subarray(12 * i, 12 * i + 12)]);

test("a seed decides the cohort", () => {
  const setting = { n: 50, p: 30, missing: 90 } as const;
  expect(paperCohort(setting, 1)).toEqual(paperCohort(setting, 1));
  expect(paperCohort(setting, 1).y).not.toEqual(paperCohort(setting, 2).y);
});

test.each([
  ["equal", equalCorrelation(0.8)],
  ["decaying", decayingCorrelation(0.8)],
  ["curved", relatedByCurves()],
])("%s covariates have their stated correlations and R²", (_, covariates) => {
  const { full, y, beta } = paperCohort({ n, r2: 0.4, missing: 60, covariates }, 1);
  const rows = rowsOf(full);
  const columns = beta.map((_, j) => columnOf(rows, j));
  for (const [j, a] of columns.entries()) {
    for (const [k, b] of columns.entries())
      expect(dot(a, b) / n).toBeCloseTo(covariates.correlation(j, k), 1);
  }
  expect((spread(rows.map((row) => dot(beta, row))) / spread([...y])) ** 2).toBeCloseTo(0.4, 1);
});

test.each([
  [60, 0.2],
  [60, 0.7],
  [90, 0.2],
  [90, 0.9],
] as const)("about %i in 100 patients have gaps at R² = %d, in twelve patterns", (missing, r2) => {
  const rows = rowsOf(paperCohort({ n, r2, missing }, 1).x);
  expect(mean(rows.map((row) => Number(row.some(Number.isNaN))))).toBeCloseTo(missing / 100, 1);
  expect(new Set(rows.map((row) => row.map(Number.isNaN).join())).size).toBe(13);
  expect(rows.some((row) => row.slice(9).some(Number.isNaN))).toBe(false);
});
