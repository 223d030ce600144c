import { cholesky } from "../matrices.js";
import { workspace } from "../native/workspace.js";
import type { Identification } from "./identification.js";
import { partSums, pooled, type RegressionRows } from "./part-sums.js";
import { type Problem, residualContrast } from "./problem.js";
import type { Solver } from "./solver.js";
import { studentQuantile } from "./student.js";

export interface Interval {
  readonly low: number;
  readonly high: number;
}

export interface IntervalInput {
  readonly rows: RegressionRows;
  readonly sums: Float64Array;
  readonly problem: Problem;
  readonly identification: Identification;
  readonly solution: Pick<Solver, "beta" | "gradient">;
  /** The cross-validated squared error, if there is one. */
  readonly error: number | undefined;
  /** For each feature, the variance that learning its imputations adds, per unit of β². */
  readonly imputationNoise: Float64Array;
}

/** With more features than patients G has no inverse. Each row of a ridge inverse, scaled to a unit response, stands in. */
function approximateInverse(
  { gram, width, patients }: Problem,
  features: readonly number[],
): number[][] | null {
  const ridge = Math.log(features.length + 1) / patients;
  const inverse = cholesky(gram, width, features, ridge)?.inverse();
  return inverse?.map((row, a) => row.map((value) => value / (1 - ridge * row[a]!))) ?? null;
}

/**
 * 95% intervals around the debiased solution β + G⁻¹(c − Gβ), which is least squares where G has an inverse.
 * The variance is the larger of the sandwich and the classical one, as the sandwich fails for a rare level.
 */
export function coefficientIntervals(input: IntervalInput): (Interval | null)[] {
  const { rows, sums, problem, identification, solution, imputationNoise } = input;
  const { width, features, factors, means, patients } = problem;
  const { independent, confounded } = identification;
  const intervals = new Array<Interval | null>(features).fill(null);
  const inverse = identification.inverse ?? approximateInverse(problem, independent);
  if (!inverse || patients < 3) return intervals;

  const space = workspace();
  const debiased = solution.beta.slice();
  for (const [a, j] of independent.entries()) {
    debiased[j]! += independent.reduce((sum, k, b) => sum + inverse[a]![b]! * solution.gradient[k]!, 0);
  }
  const fitted = identification.inverse ? debiased : solution.beta;
  const used = identification.inverse ? independent : independent.filter((j) => fitted[j] !== 0);
  const degrees = identification.inverse ? patients - used.length - 1 : patients - 1;
  const contrast = residualContrast(problem, fitted, space.doubles(width));
  const form = (matrix: Float64Array, v: Float64Array): number =>
    Math.max(0, space.kernel.quadraticForm(matrix.byteOffset, v.byteOffset, width));
  const residualVariance = form(sums, contrast) / degrees;
  // A penalised fit's own residuals are too small to trust.
  const noise = identification.inverse ? residualVariance : (input.error ?? problem.outcomeVariance);
  const learning = used.reduce((sum, j) => sum + (fitted[j]! * factors[j]!) ** 2 * imputationNoise[j]!, 0);
  const middle = pooled(partSums(rows, contrast));
  const quantile = studentQuantile(degrees);

  const influence = space.doubles(width);
  for (const [a, j] of independent.entries()) {
    if (confounded.includes(j)) continue;
    influence.fill(0);
    for (const [b, k] of independent.entries()) {
      influence[k] = (inverse[a]![b]! * factors[k]!) / patients;
      influence[features + 1]! -= influence[k]! * means[k]!;
    }
    const exposure = form(sums, influence);
    const sandwich = (form(middle, influence) * patients) / degrees;
    const margin = quantile * Math.sqrt(Math.max(sandwich, noise * exposure) + learning * exposure);
    // The published estimate is shrunk, and an interval that left it out would only puzzle.
    const estimate = solution.beta[j]!;
    intervals[j] = {
      low: Math.min(estimate, debiased[j]! - margin),
      high: Math.max(estimate, debiased[j]! + margin),
    };
  }
  return intervals;
}
