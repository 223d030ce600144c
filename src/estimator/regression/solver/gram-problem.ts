import { workspace } from "../../native/workspace.js";
import type { TermOrder } from "../design/terms.js";

/** Where the sums are in a Gram matrix, and what makes each feature's variance 1 in the whole window. */
export interface Standardization extends TermOrder {
  /** In the workspace. */
  readonly order: Int32Array;
  readonly width: number;
  readonly features: number;
  /** One over each feature's standard deviation; 0 keeps it out of the fit. */
  readonly factors: Float64Array;
}

/** Least squares on some patients, with the intercept taken out: minimise βᵀGβ/2 − cᵀβ. */
export interface GramProblem extends Standardization {
  readonly patients: number;
  /** G, in the workspace. */
  readonly gram: Float64Array;
  /** c */
  readonly cross: Float64Array;
  /** Of the features and the outcome, before `factors`. */
  readonly means: Float64Array;
  readonly outcomeVariance: number;
}

/** A variance this small against the mean square is rounding error. */
const CONSTANT = 1e-11;

export function patientsIn(
  sums: Float64Array,
  { width, features }: Pick<Standardization, "width" | "features">,
): number {
  return sums[(features + 1) * width + features + 1]!;
}

export function varianceFrom(meanSquare: number, mean: number): number {
  const variance = meanSquare - mean ** 2;
  return variance > CONSTANT * meanSquare && variance > 1e-20 ? variance : 0;
}

function varianceOf(sums: Float64Array, width: number, features: number, j: number): number {
  const n = patientsIn(sums, { width, features });
  return varianceFrom(sums[j * width + j]! / n, sums[(features + 1) * width + j]! / n);
}

export function standardizationOf(
  sums: Float64Array,
  width: number,
  features: number,
  terms: TermOrder,
): Standardization {
  const order = workspace().ints(terms.order);
  const factors = new Float64Array(features);
  for (const j of order) {
    const variance = varianceOf(sums, width, features, j);
    factors[j] = variance > 0 ? 1 / Math.sqrt(variance) : 0;
  }
  return { width, features, factors, order, kept: terms.kept };
}

export function problemOf(sums: Float64Array, standardization: Standardization): GramProblem {
  const { width, features, order, kept } = standardization;
  const patients = patientsIn(sums, standardization);
  const means = new Float64Array(features + 1);
  const factors = new Float64Array(features);
  for (let j = 0; j <= features; j++) means[j] = sums[(features + 1) * width + j]! / patients;
  for (let j = 0; j < features; j++) {
    if (varianceOf(sums, width, features, j) > 0) factors[j] = standardization.factors[j]!;
  }
  const gram = workspace().doubles(width * width);
  const cross = new Float64Array(width);
  const share = 1 / patients;
  for (let j = 0; j < features; j++) {
    const factor = factors[j]!;
    const mean = means[j]!;
    for (let k = 0; k < features; k++) {
      gram[j * width + k] = (sums[j * width + k]! * share - mean * means[k]!) * factor * factors[k]!;
    }
    cross[j] = (sums[j * width + features]! * share - mean * means[features]!) * factor;
  }
  const outcomeVariance = varianceOf(sums, width, features, features);
  return { width, features, factors, order, kept, patients, gram, cross, means, outcomeVariance };
}

/** Writes the vector whose product with a row is that row's residual under β. */
export function residualContrast(
  problem: GramProblem,
  beta: Float64Array,
  contrast: Float64Array,
): Float64Array {
  const { features, factors, means } = problem;
  let intercept = means[features]!;
  for (let j = 0; j < features; j++) {
    contrast[j] = -beta[j]! * factors[j]!;
    intercept += contrast[j]! * means[j]!;
  }
  contrast[features] = 1;
  contrast[features + 1] = -intercept;
  return contrast;
}
