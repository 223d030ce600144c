import { workspace } from "../../native/workspace.js";
import { isPenalised, steepestOf } from "../design/blocks.js";
import { FOLDS } from "../design/folds.js";
import { CoordinateDescent } from "../solver/coordinate-descent.js";
import {
  type GramProblem,
  problemOf,
  residualContrast,
  standardizationOf,
  weightIn,
} from "../solver/gram-problem.js";
import { pooled } from "../solver/part-sums.js";

const STEPS_A_DECADE = 12;

export interface Score {
  readonly lambda: number;
  /** The mean squared error on patients left out, and its standard error over the folds. */
  readonly error: number;
  readonly standardError: number;
  /** By fold: the squared error saved, compared with predicting the training mean. */
  readonly savings: readonly number[];
}

interface FoldErrors {
  readonly rows: number;
  /** Sums of squares: at each λ, and with no covariates. */
  readonly errors: readonly number[];
  readonly errorOfMean: number;
}

/** From the λ at which the lasso selects nothing down to where the penalty no longer matters. */
export function gridFrom(steepest: number, gamma: number, hasMoreRowsThanTerms: boolean): number[] {
  // Slightly above, so that rounding selects nothing there.
  const top = Math.max(steepest * (1 + 1e-9), 1e-12);
  // Above γ = 1 no λ selects nothing, so the grid starts higher.
  const above = 2 * (gamma - 1);
  const below = hasMoreRowsThanTerms ? 4 : 2;
  const length = Math.round((above + below) * STEPS_A_DECADE) + 1;
  return Array.from({ length }, (_, step) => top * 10 ** (above - step / STEPS_A_DECADE));
}

export function lambdaGrid(problem: GramProblem, gamma: number): number[] {
  const { blocks, factors, totalWeight, features } = problem;
  const kept = blocks.filter((block) => !isPenalised(block));
  const adjusted = new CoordinateDescent(
    { ...problem, ...standardizationOf(problem, kept, (j) => factors[j]!) },
    1,
  );
  if (kept.length > 0) adjusted.solve(0);
  return gridFrom(steepestOf(adjusted.gradient, blocks), gamma, totalWeight > features);
}

function squaredErrors(
  training: GramProblem,
  heldOut: Float64Array,
  beta: Float64Array,
  contrast: Float64Array,
): number {
  residualContrast(training, beta, contrast);
  return Math.max(
    0,
    workspace().kernel.quadraticForm(heldOut.byteOffset, contrast.byteOffset, training.width),
  );
}

function foldErrors(
  training: GramProblem,
  heldOut: Float64Array,
  lambdas: number[],
  gamma: number,
): FoldErrors {
  const solver = new CoordinateDescent(training, gamma);
  const contrast = workspace().doubles(training.width);
  const errorOfMean = squaredErrors(training, heldOut, solver.beta, contrast);
  const errors = lambdas.map((lambda) => {
    solver.approximate(lambda);
    return squaredErrors(training, heldOut, solver.beta, contrast);
  });
  return { rows: weightIn(heldOut, training), errors, errorOfMean };
}

/** Scores each λ, largest first, by ten-fold cross-validation; nothing where all patients share a fold. */
export function crossValidate(
  sums: readonly Float64Array[],
  whole: GramProblem,
  lambdas: number[],
  gamma: number,
): Score[] {
  const folds: FoldErrors[] = [];
  for (let fold = 0; fold < FOLDS; fold++) {
    workspace().scoped(() => {
      const heldOut = pooled(sums.filter((_, part) => part % FOLDS === fold));
      const rows = weightIn(heldOut, whole);
      if (rows === 0 || rows === whole.totalWeight) return;
      const training = problemOf(pooled(sums.filter((_, part) => part % FOLDS !== fold)), whole);
      folds.push(foldErrors(training, heldOut, lambdas, gamma));
    });
  }
  if (folds.length === 0) return [];
  return lambdas.map((lambda, step) => {
    let error = 0;
    let scatter = 0;
    for (const { errors } of folds) error += errors[step]! / whole.totalWeight;
    for (const { errors, rows } of folds) scatter += rows * (errors[step]! / rows - error) ** 2;
    const savings = folds.map(({ errors, errorOfMean }) => errorOfMean - errors[step]!);
    return {
      lambda,
      error,
      savings,
      standardError: Math.sqrt(scatter / whole.totalWeight / (folds.length - 1)),
    };
  });
}

/** The least error, or the largest λ within one standard error of it. */
export function chooseScore(scores: readonly Score[], rule: "cv" | "cv-1se"): Score | undefined {
  if (scores.length === 0) return undefined;
  const best = scores.reduce((least, score) => (score.error < least.error * (1 - 1e-12) ? score : least));
  return rule === "cv" ? best : scores.find(({ error }) => error <= best.error + best.standardError);
}
