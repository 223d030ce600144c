import { workspace } from "../../native/workspace.js";
import { type Block, termsIn } from "../design/blocks.js";

/** Where the sums are in a Gram matrix, and what makes each feature's variance 1 in the whole window. */
export interface Standardization {
  readonly blocks: readonly Block[];
  /** The blocks in the workspace, as the kernel reads them. */
  readonly packedBlocks: Float64Array;
  readonly width: number;
  readonly features: number;
  /** One over each feature's standard deviation; 0 keeps it out of the fit. */
  readonly factors: Float64Array;
}

/** Least squares on some rows, with the intercept taken out: minimise βᵀGβ/2 − cᵀβ. */
export interface GramProblem extends Standardization {
  /** The number of rows, or the sum of their weights. */
  readonly totalWeight: number;
  /** G, in the workspace. */
  readonly gram: Float64Array;
  /** c */
  readonly cross: Float64Array;
  /** The means of the features and of the outcome, before `factors` are applied. */
  readonly means: Float64Array;
  readonly outcomeVariance: number;
}

/** A variance this small against the mean square is rounding error. */
const CONSTANT = 1e-11;

export function weightIn(
  sums: Float64Array,
  { width, features }: Pick<Standardization, "width" | "features">,
): number {
  return sums[(features + 1) * width + features + 1]!;
}

export function varianceFrom(meanSquare: number, mean: number): number {
  const variance = meanSquare - mean ** 2;
  return variance > CONSTANT * meanSquare && variance > 1e-20 ? variance : 0;
}

export function varianceOf(sums: Float64Array, width: number, features: number, j: number): number {
  const n = weightIn(sums, { width, features });
  return varianceFrom(sums[j * width + j]! / n, sums[(features + 1) * width + j]! / n);
}

/** The standardization that fits these blocks. `factorOf` gives each of their terms its factor. */
export function standardizationOf(
  { width, features }: Pick<Standardization, "width" | "features">,
  blocks: readonly Block[],
  factorOf: (term: number) => number,
): Standardization {
  const factors = new Float64Array(features);
  for (const j of termsIn(blocks)) factors[j] = factorOf(j);
  const packedBlocks = workspace().doubles(
    blocks.flatMap(({ first, size, weight }) => [first, size, weight]),
  );
  return { width, features, factors, blocks, packedBlocks };
}

export function problemOf(sums: Float64Array, standardization: Standardization): GramProblem {
  const { width, features, blocks, packedBlocks } = standardization;
  const totalWeight = weightIn(sums, standardization);
  const means = new Float64Array(features + 1);
  const factors = new Float64Array(features);
  for (let j = 0; j <= features; j++) means[j] = sums[(features + 1) * width + j]! / totalWeight;
  for (let j = 0; j < features; j++) {
    if (varianceOf(sums, width, features, j) > 0) factors[j] = standardization.factors[j]!;
  }
  const gram = workspace().doubles(width * width);
  const cross = new Float64Array(width);
  const share = 1 / totalWeight;
  for (let j = 0; j < features; j++) {
    const factor = factors[j]!;
    const mean = means[j]!;
    for (let k = 0; k < features; k++) {
      gram[j * width + k] = (sums[j * width + k]! * share - mean * means[k]!) * factor * factors[k]!;
    }
    cross[j] = (sums[j * width + features]! * share - mean * means[features]!) * factor;
  }
  const outcomeVariance = varianceOf(sums, width, features, features);
  return { width, features, factors, blocks, packedBlocks, totalWeight, gram, cross, means, outcomeVariance };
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
