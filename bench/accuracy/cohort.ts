import type { Column } from "../../src/estimator/types.js";
import type { Draws } from "../../src/simulate/paper-random.js";

/** Covariates row by row with NaN for a gap, and outcomes with NaN where there is none. */
export interface Cohort {
  readonly columns: readonly Column[];
  readonly x: Float64Array;
  readonly y: Float64Array;
}

export const mean = (values: readonly number[]) =>
  values.reduce((sum, value) => sum + value, 0) / values.length;

export const median = (values: readonly number[]) => values.toSorted((a, b) => a - b)[values.length >> 1]!;

export function standardDeviation(values: readonly number[]) {
  const centre = mean(values);
  return Math.sqrt(mean(values.map((value) => (value - centre) ** 2)));
}

export const meanSquaredError = (estimates: readonly number[], truth: readonly number[]) =>
  mean(truth.map((value, j) => (estimates[j]! - value) ** 2));

export const rowOf = ({ columns, x }: Cohort, i: number) =>
  x.subarray(i * columns.length, (i + 1) * columns.length);

export function rowsOf(cohort: Cohort, patients: readonly number[]): Cohort {
  return {
    columns: cohort.columns,
    x: Float64Array.from(patients.flatMap((i) => [...rowOf(cohort, i)])),
    y: Float64Array.from(patients, (i) => cohort.y[i]!),
  };
}

export function drawPatients(cohort: Cohort, n: number, draws: Draws): Cohort {
  const ranks = cohort.y.map(draws.uniform);
  return rowsOf(cohort, [...ranks.keys()].sort((a, b) => ranks[a]! - ranks[b]!).slice(0, n));
}

/** The mean and standard deviation of each column's observed values. */
export function scalesOf({ columns, x, y }: Cohort) {
  return columns.map((_, j) => {
    const observed = Array.from(y, (_, i) => x[i * columns.length + j]!).filter(
      (value) => !Number.isNaN(value),
    );
    return { centre: mean(observed) || 0, spread: standardDeviation(observed) || 1 };
  });
}
