import { SprimeError } from "../../errors.js";
import { cholesky } from "../matrices.js";
import { workspace } from "../native/workspace.js";
import type { ModelOptions } from "../types.js";
import { chooseScore, crossValidate, lambdaGrid } from "./cross-validation.js";
import { type Identification, identify } from "./identification.js";
import { coefficientIntervals, type Interval } from "./intervals.js";
import { partSums, pooled, type RegressionRows } from "./part-sums.js";
import { type Problem, problemOf, residualContrast, standardizationOf } from "./problem.js";
import { selectionFrequencies } from "./selection.js";
import { Solver } from "./solver.js";

/** A fit in which the outcome and, after `factors`, each feature have variance 1. */
export interface Regression {
  readonly beta: Float64Array;
  readonly factors: Float64Array;
  readonly intercept: number;
  /** On the outcome's own scale, as glmnet states it. */
  readonly lambda: number;
  readonly r2: number | null;
  readonly intervals: readonly (Interval | null)[];
  readonly frequencies: Float64Array;
  readonly identification: Identification;
  readonly converged: boolean;
}

export interface RegressionContext {
  readonly options: ModelOptions;
  readonly outcomeSpread: number;
  readonly imputationNoise: Float64Array;
  /** The last solution, to start from. */
  readonly start: Float64Array | undefined;
}

/** PRIME's closed form. A feature that is a combination of earlier ones gets no weight. */
function leastSquares(problem: Problem, { varying, independent, inverse }: Identification): Float64Array {
  if (!inverse && varying.length > 0) {
    throw new SprimeError(
      `Least squares has too few patients: ${varying.length} coefficients need at least ${varying.length + 2} ` +
        `patients with an outcome, and there are ${problem.patients}. Use the lasso, or fewer covariates`,
    );
  }
  const beta = new Float64Array(problem.width);
  const cross = independent.map((j) => problem.cross[j]!);
  const solution = cholesky(problem.gram, problem.width, independent)?.solve(cross) ?? [];
  for (const [a, j] of independent.entries()) beta[j] = solution[a]!;
  return beta;
}

/** λ for an outcome of variance 1, and its cross-validated error. */
function settleLambda(
  sums: readonly Float64Array[],
  problem: Problem,
  rule: ModelOptions["lambda"],
  gamma: number,
): { lambda: number; error: number | undefined } {
  const grid = lambdaGrid(problem, gamma);
  if (typeof rule === "number") {
    const path = [...grid.filter((lambda) => lambda > rule), rule];
    return { lambda: rule, error: crossValidate(sums, problem, path, gamma).at(-1)?.error };
  }
  const score = chooseScore(crossValidate(sums, problem, grid, gamma), rule);
  return { lambda: score?.lambda ?? grid[0]!, error: score?.error };
}

export function regress(rows: RegressionRows, context: RegressionContext): Regression {
  const { options, outcomeSpread, imputationNoise, start } = context;
  return workspace().scoped(() => {
    const sums = partSums(rows);
    const total = pooled(sums);
    const problem = problemOf(total, standardizationOf(total, rows.width, rows.features));
    const identification = identify(problem);

    const asked = options.penalty === "none" ? 0 : options.lambda;
    const gamma = asked === 0 ? 1 : options.gamma;
    const lambdaUnit = (outcomeSpread || 1) ** (2 - gamma);
    const rule = typeof asked === "number" ? asked / lambdaUnit : asked;
    const { lambda, error } = settleLambda(sums, problem, rule, gamma);

    // Where several solutions are equally good, the one found must not depend on the last refit.
    const unique = identification.inverse !== null && identification.confounded.length === 0;
    const solver = new Solver(problem, gamma, unique ? start : undefined);
    let converged = true;
    if (lambda === 0) solver.moveTo(leastSquares(problem, identification));
    else {
      const approach = unique && start ? [] : lambdaGrid(problem, gamma).filter((step) => step > lambda);
      for (const step of approach) solver.approximate(step);
      converged = solver.solve(lambda);
    }

    const beta = solver.beta.slice(0, rows.features);
    const selects = lambda > 0 && gamma === 1;
    const intervalInput = {
      rows,
      sums: total,
      problem,
      identification,
      solution: solver,
      error,
      imputationNoise,
    };
    return {
      beta,
      factors: problem.factors,
      intercept: -residualContrast(problem, beta, new Float64Array(rows.width))[rows.features + 1]!,
      lambda: typeof asked === "number" ? asked : outcomeSpread === 0 ? 0 : lambda * lambdaUnit,
      r2: error === undefined || outcomeSpread === 0 ? null : 1 - error / problem.outcomeVariance,
      intervals: coefficientIntervals(intervalInput),
      frequencies: selects
        ? selectionFrequencies(sums, problem, { beta, lambda }, options.seed)
        : beta.map((value) => Number(value !== 0)),
      identification,
      converged,
    };
  });
}
