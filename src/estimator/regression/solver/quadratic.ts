import { workspace } from "../../native/workspace.js";
import type { Derivatives } from "../likelihood/likelihood.js";
import type { CoordinateDescent } from "./coordinate-descent.js";
import { type GramProblem, problemOf, residualContrast, type Standardization } from "./gram-problem.js";

/** Keeps a problem defined where every weight has vanished. */
const LEAST_WEIGHT = 1e-30;

/** Mv, in the workspace, for a symmetric M. */
export function product(matrix: Float64Array, v: Float64Array): Float64Array {
  const space = workspace();
  const result = space.doubles(v.length);
  for (let j = 0; j < v.length; j++) {
    if (v[j] !== 0)
      space.kernel.addScaled(result.byteOffset, matrix.byteOffset + 8 * j * v.length, v[j]!, v.length);
  }
  return result;
}

export function inner(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let j = 0; j < a.length; j++) sum += a[j]! * b[j]!;
  return sum;
}

export const difference = (a: Float64Array, b: Float64Array): Float64Array =>
  a.map((value, j) => value - b[j]!);

/**
 * Near β a loss is that of weighted least squares on a working outcome. This writes that outcome's sums into
 * the empty row and column of the information, which then serves as the linear family's sums do.
 */
export function workingSums(
  { score, information }: Derivatives,
  beta: Float64Array,
  features: number,
): Float64Array {
  const width = beta.length;
  const one = features + 1;
  information[one * width + one] = Math.max(information[one * width + one]!, LEAST_WEIGHT);
  workspace().scoped(() => {
    const pull = product(information, beta);
    for (let j = 0; j < width; j++) {
      information[features * width + j] = information[j * width + features] = pull[j]! + score[j]!;
    }
    // Any constant would do. This one makes the mean squared residual 1 at β.
    information[features * width + features] =
      inner(beta, pull) + 2 * inner(beta, score) + information[one * width + one]!;
  });
  return information;
}

/** The least squares problem of `workingSums`. Its residual variance is about 1. */
export function workingProblem(sums: Float64Array, standardization: Standardization): GramProblem {
  const problem = problemOf(sums, standardization);
  return { ...problem, outcomeVariance: 1 };
}

/** The solver's β with its intercept, in a row's layout. */
export function withIntercept(problem: GramProblem, solver: CoordinateDescent): Float64Array {
  const beta = solver.beta.slice();
  const one = problem.features + 1;
  beta[one] = -residualContrast(problem, beta, new Float64Array(problem.width))[one]!;
  return beta;
}
