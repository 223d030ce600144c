import { inverseOf, multiply } from "../../native/algebra.js";
import { workspace } from "../../native/workspace.js";
import { type Summary, summarize } from "../../scales.js";
import type { ModelOptions } from "../../types.js";
import type { Design } from "../design/design.js";
import type { Observations } from "../design/observations.js";
import { type Identification, identify, requireEnoughPatients } from "../diagnostics/identification.js";
import { isWeak, selectionFrequencies } from "../diagnostics/selection.js";
import { PARTS } from "../likelihood/likelihood.js";
import type { Regression, Regressor, Residuals } from "../regression.js";
import { CoordinateDescent } from "../solver/coordinate-descent.js";
import {
  type GramProblem,
  problemOf,
  residualContrast,
  standardizationOf,
  varianceOf,
} from "../solver/gram-problem.js";
import { addByPart, pooled, roomForParts, sumsOfParts } from "../solver/part-sums.js";
import { product } from "../solver/quadratic.js";
import { chooseScore, crossValidate, lambdaGrid, type Score } from "../tuning/linear-cross-validation.js";
import type { ModelFamily } from "./family.js";

/** Least squares. Every fit works on the rows' sums of products, in which the outcome has variance 1. */
export const linear: ModelFamily = {
  start(options): Regressor {
    let last: Float64Array | undefined;
    return (design, observations, refit) => {
      if (refit === "full") last = undefined;
      const regression = workspace().scoped(() => regress(design, observations, options, last));
      last = regression.beta;
      return regression;
    };
  },
};

/** The design's rows in the workspace, each with its standardised outcome. */
function rowsWithOutcome(
  design: Design,
  { rows, outcomes }: Observations,
  { mean, spread }: Summary,
): Float64Array {
  const { width, features } = design;
  const z = workspace().unsetDoubles(rows.length * width);
  design.writeRows(rows, z);
  for (let i = 0; i < rows.length && spread > 0; i++)
    z[i * width + features] = (outcomes[i]! - mean) / spread;
  return z;
}

/** ZᵀZ of each part. With the outcome and the 1 in Z, it holds every sum that a fit needs. */
function partSums(z: Float64Array, width: number, { patientHashes }: Observations): Float64Array[] {
  const parts = workspace().ints(patientHashes.map((hash) => (hash & 0xffffff) % PARTS));
  const room = roomForParts(width);
  addByPart(room, z, width, parts);
  return sumsOfParts(room, width);
}

/** PRIME's closed form, in which a term that is a combination of earlier ones gets no weight. Null if it fails. */
function leastSquares(problem: GramProblem, identification: Identification): Float64Array | null {
  requireEnoughPatients("Least squares", identification, problem.totalWeight);
  const inverse = inverseOf(problem.gram, problem.width, identification.independent);
  return inverse && product(inverse, problem.cross);
}

/** λ for an outcome of variance 1, and its score in cross-validation. */
function chooseLambda(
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

function solve(
  problem: GramProblem,
  identification: Identification,
  { lambda, gamma }: { lambda: number; gamma: number },
  last: Float64Array | undefined,
): { beta: Float64Array; converged: boolean } {
  const closedForm = lambda === 0 && leastSquares(problem, identification);
  if (closedForm) return { beta: closedForm.slice(0, problem.features), converged: true };
  // Where several solutions are equally good, the one found must not depend on the last refit.
  const start = identification.unique ? last : undefined;
  const descent = new CoordinateDescent(problem, gamma, start);
  for (const step of start ? [] : lambdaGrid(problem, gamma)) if (step > lambda) descent.approximate(step);
  const converged = descent.solve(lambda);
  return { beta: descent.beta.slice(0, problem.features), converged };
}

/**
 * The residuals, in units of their standard deviation. Those of a perfect fit are rounding error, and count
 * as 0.
 */
function residualsOf(z: Float64Array, contrast: Float64Array): Residuals {
  const residuals = workspace().doubles(z.length / contrast.length);
  multiply(residuals, z, contrast);
  const { spread } = summarize(residuals);
  const factor = spread > 1e-4 ? 1 / spread : 0;
  return {
    residuals: residuals.map((value) => value * factor),
    weights: new Float64Array(residuals.length).fill(1),
  };
}

function regress(
  design: Design,
  observations: Observations,
  options: ModelOptions,
  last: Float64Array | undefined,
): Regression {
  const { width, features, blocks, curves } = design;
  const outcome = summarize(observations.outcomes);
  const z = rowsWithOutcome(design, observations, outcome);
  const sums = partSums(z, width, observations);
  const total = pooled(sums);
  const factorOf = (j: number): number => 1 / Math.sqrt(varianceOf(total, width, features, j) || Infinity);
  const problem = problemOf(total, standardizationOf(design, blocks, factorOf));
  const identification = identify(problem, problem.totalWeight);

  const asked = options.penalty === "none" ? 0 : options.lambda;
  const gamma = asked === 0 ? 1 : options.gamma;
  const lambdaUnit = (outcome.spread || 1) ** (2 - gamma);
  const rule = typeof asked === "number" ? asked / lambdaUnit : asked;
  const { lambda, score } = chooseLambda(sums, problem, rule, gamma);
  const { beta, converged } = solve(problem, identification, { lambda, gamma }, last);

  const varies = outcome.spread > 0;
  const error = varies ? score?.error : undefined;
  // A saving in squared error, divided by twice the variance, is a gain in log likelihood.
  const weak =
    varies &&
    score !== undefined &&
    isWeak(score.savings.map((saving) => saving / (2 * score.error + 1e-12)));
  const solution = { beta, lambda, gamma, weak, curves, patientHashes: observations.patientHashes };
  const contrast = residualContrast(problem, beta, workspace().doubles(width));
  return {
    beta,
    factors: problem.factors,
    intercept: -contrast[features + 1]!,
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
    residuals: residualsOf(z, contrast),
    warnings: varies
      ? []
      : ["constant-outcome: every patient has the same outcome, so there is nothing to explain"],
  };
}
