import { cholesky } from "../../matrices.js";
import { workspace } from "../../native/workspace.js";
import { type Summary, summarize } from "../../scales.js";
import type { ModelOptions } from "../../types.js";
import { type Identification, identify, requireEnoughPatients } from "../diagnostics/identification.js";
import { isWeak, selectionFrequencies } from "../diagnostics/selection.js";
import { CoordinateDescent } from "../solver/coordinate-descent.js";
import { type GramProblem, problemOf, residualContrast, standardizationOf } from "../solver/gram-problem.js";
import { PARTS, partSums, pooled } from "../solver/part-sums.js";
import { chooseScore, crossValidate, lambdaGrid, type Score } from "../tuning/linear-cross-validation.js";
import type { ModelFamily, Regression, RegressionInput, Regressor } from "./family.js";

/** Least squares. Every fit works on the rows' sums of products, in which the outcome has variance 1. */
export const linear: ModelFamily = {
  start(options): Regressor {
    let last: Float64Array | undefined;
    return (input) => {
      const regression = workspace().scoped(() => regress(input, options, last));
      last = regression.beta;
      return regression;
    };
  },
};

/** Writes the standardised outcome into the rows, and returns each row's part. */
function enterOutcomes({ z, width, terms, observations }: RegressionInput, outcome: Summary): Int32Array {
  const { rows, outcomes, patientHashes } = observations;
  const parts = new Int32Array(rows.at(-1)! + 1).fill(-1);
  for (let i = 0; i < rows.length; i++) {
    parts[rows[i]!] = (patientHashes[i]! & 0xffffff) % PARTS;
    z[rows[i]! * width + terms.length] =
      outcome.spread > 0 ? (outcomes[i]! - outcome.mean) / outcome.spread : 0;
  }
  return parts;
}

/** PRIME's closed form. A term that is a combination of earlier ones gets no weight. */
function leastSquares(problem: GramProblem, identification: Identification): Float64Array {
  requireEnoughPatients("Least squares", identification, problem.patients);
  const { independent } = identification;
  const beta = new Float64Array(problem.width);
  const cross = independent.map((j) => problem.cross[j]!);
  const solution = cholesky(problem.gram, problem.width, independent)?.solve(cross) ?? [];
  for (const [a, j] of independent.entries()) beta[j] = solution[a]!;
  return beta;
}

/** λ for an outcome of variance 1, and its score in cross-validation. */
function settleLambda(
  sums: readonly Float64Array[],
  problem: GramProblem,
  rule: ModelOptions["lambda"],
  gamma: number,
): { lambda: number; score: Score | undefined } {
  const grid = lambdaGrid(problem, gamma);
  if (typeof rule === "number") {
    const path = [...grid.filter((lambda) => lambda > rule), rule];
    return { lambda: rule, score: crossValidate(sums, problem, path, gamma).at(-1) };
  }
  const score = chooseScore(crossValidate(sums, problem, grid, gamma), rule);
  return { lambda: score?.lambda ?? grid[0]!, score };
}

function regress(input: RegressionInput, options: ModelOptions, start: Float64Array | undefined): Regression {
  const { z, width } = input;
  const features = input.terms.length;
  const outcome = summarize(input.observations.outcomes);
  const sums = partSums({ z, width, features, parts: enterOutcomes(input, outcome) });
  const total = pooled(sums);
  const problem = problemOf(total, standardizationOf(total, width, features, input));
  const identification = identify(problem);

  const asked = options.penalty === "none" ? 0 : options.lambda;
  const gamma = asked === 0 ? 1 : options.gamma;
  const lambdaUnit = (outcome.spread || 1) ** (2 - gamma);
  const rule = typeof asked === "number" ? asked / lambdaUnit : asked;
  const { lambda, score } = settleLambda(sums, problem, rule, gamma);

  // Where several solutions are equally good, the one found must not depend on the last refit.
  const solver = new CoordinateDescent(problem, gamma, identification.unique ? start : undefined);
  let converged = true;
  if (lambda === 0) solver.moveTo(leastSquares(problem, identification));
  else {
    const approach = identification.unique && start ? [] : lambdaGrid(problem, gamma);
    for (const step of approach) if (step > lambda) solver.approximate(step);
    converged = solver.solve(lambda);
  }

  const beta = solver.beta.slice(0, features);
  const varies = outcome.spread > 0;
  const error = varies ? score?.error : undefined;
  // Over twice the variance, a saving in squared error is a gain in log likelihood.
  const weak =
    varies &&
    score !== undefined &&
    isWeak(score.savings.map((saving) => saving / (2 * score.error + 1e-12)));
  const solution = { beta, lambda, gamma, weak, patientHashes: input.observations.patientHashes };
  return {
    beta,
    factors: problem.factors,
    intercept: -residualContrast(problem, beta, new Float64Array(width))[features + 1]!,
    outcome,
    figures: {
      lambda: typeof asked === "number" ? asked : varies ? lambda * lambdaUnit : 0,
      events: null,
      r2: error === undefined ? null : 1 - error / problem.outcomeVariance,
      auc: null,
      concordance: null,
    },
    frequencies: selectionFrequencies(sums, problem, solution, options.seed),
    identification,
    converged,
    weak,
    separating: [],
    warnings: varies
      ? []
      : ["constant-outcome: every patient has the same outcome, so there is nothing to explain"],
  };
}
