import { type Cohort, rowOf } from "../accuracy/cohort.js";
import { type Pattern, patternsOf } from "./patterns.js";

const MAX_ROUNDS = 500;
const TOLERANCE = 1e-4;

type Square = number[][];

const square = (size: number): Square =>
  Array.from({ length: size }, () => Array.from({ length: size }, () => 0));

/**
 * Eliminates the `given` variables from second moments. Row k of a given variable then holds its slope
 * in the regression of each other variable, and the others' own block their residual covariance.
 */
function regressOn(moments: Square, given: readonly number[]): Square {
  const result = moments.map((row) => row.slice());
  for (const k of given) {
    const pivotRow = result[k]!;
    const pivot = pivotRow[k]!;
    for (let j = 0; j < pivotRow.length; j++) pivotRow[j]! /= pivot;
    for (const row of result) {
      const factor = row === pivotRow ? 0 : row[k]!;
      for (let j = 0; j < row.length; j++) row[j]! -= factor * pivotRow[j]!;
    }
  }
  return result;
}

function crossProducts(rows: readonly Float64Array[], { has, patients }: Pattern): Square {
  const sums = square(rows[0]!.length);
  for (const i of patients)
    for (const j of has) for (const k of has) sums[j]![k]! += rows[i]![j]! * rows[i]![k]!;
  return sums;
}

/** Fills in the rows and columns of `sums` that the pattern lacks with their expected values. */
function expectGaps(sums: Square, { has, lacks, patients }: Pattern, moments: Square) {
  if (lacks.length === 0) return;
  const fit = regressOn(moments, has);
  const predict = (j: number, row: number[]) => has.reduce((sum, k) => sum + fit[k]![j]! * row[k]!, 0);
  for (const j of lacks) {
    for (const k of has) {
      sums[j]![k] = predict(j, sums[k]!);
      sums[k]![j] = sums[j]![k]!;
    }
    for (const k of lacks) sums[j]![k] = predict(k, sums[j]!) + patients.length * fit[j]![k]!;
  }
}

/** The slopes under a joint normal model of covariates and outcome, fitted by EM. */
export function maximumLikelihood(cohort: Cohort): number[] {
  const p = cohort.columns.length;
  // A constant variable carries the means.
  const rows = Array.from(cohort.y, (outcome, i) => Float64Array.of(...rowOf(cohort, i), 1, outcome));
  const patterns = patternsOf(rows).map((pattern) => ({ ...pattern, sums: crossProducts(rows, pattern) }));
  let moments = square(p + 2).map((row, j) => row.fill(1, j, j + 1));
  let beta = cohort.columns.map(() => Infinity);
  for (let round = 0; round < MAX_ROUNDS; round++) {
    const next = square(p + 2);
    for (const { sums, ...pattern } of patterns) {
      expectGaps(sums, pattern, moments);
      for (const [j, row] of sums.entries())
        for (let k = 0; k < row.length; k++) next[j]![k]! += row[k]! / rows.length;
    }
    moments = next;
    const fit = regressOn(moments, [...cohort.columns.keys(), p]);
    const before = beta;
    beta = before.map((_, j) => fit[j]![p + 1]!);
    if (beta.every((value, j) => Math.abs(value - before[j]!) < TOLERANCE)) break;
  }
  return beta;
}
