import { workspace } from "../../native/workspace.js";
import { CoordinateDescent } from "../solver/coordinate-descent.js";
import { type GramProblem, patientsIn, problemOf, residualContrast } from "../solver/gram-problem.js";
import { FOLDS, pooled } from "../solver/part-sums.js";

const STEPS_A_DECADE = 12;

export interface Score {
  readonly lambda: number;
  /** The mean squared error on patients left out, and its standard error over the folds. */
  readonly error: number;
  readonly standardError: number;
  /** By fold: how much less the squared errors add up to than those of the others' mean. */
  readonly savings: readonly number[];
}

interface FoldErrors {
  readonly patients: number;
  /** Sums of squares: at each λ, and with no covariates. */
  readonly errors: readonly number[];
  readonly errorOfMean: number;
}

/** From the λ at which the lasso selects nothing down to where the penalty no longer matters. */
export function gridFrom(steepest: number, gamma: number, morePatientsThanTerms: boolean): number[] {
  // A hair above, so that rounding selects nothing there.
  const top = Math.max(steepest * (1 + 1e-9), 1e-12);
  // Above γ = 1 no λ selects nothing, so the grid starts higher.
  const above = 2 * (gamma - 1);
  const below = morePatientsThanTerms ? 4 : 2;
  const length = Math.round((above + below) * STEPS_A_DECADE) + 1;
  return Array.from({ length }, (_, step) => top * 10 ** (above - step / STEPS_A_DECADE));
}

export function lambdaGrid(problem: GramProblem, gamma: number): number[] {
  const { order, kept, patients, features } = problem;
  const adjusted = new CoordinateDescent({ ...problem, order: order.subarray(0, kept) }, 1);
  if (kept > 0) adjusted.solve(0);
  const steepest = order
    .subarray(kept)
    .reduce((most, j) => Math.max(most, Math.abs(adjusted.gradient[j]!)), 0);
  return gridFrom(steepest, gamma, patients > features);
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
  return { patients: patientsIn(heldOut, training), errors, errorOfMean };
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
      const patients = patientsIn(heldOut, whole);
      if (patients === 0 || patients === whole.patients) return;
      const training = problemOf(pooled(sums.filter((_, part) => part % FOLDS !== fold)), whole);
      folds.push(foldErrors(training, heldOut, lambdas, gamma));
    });
  }
  if (folds.length === 0) return [];
  return lambdas.map((lambda, step) => {
    let error = 0;
    let scatter = 0;
    for (const { errors } of folds) error += errors[step]! / whole.patients;
    for (const { errors, patients } of folds) scatter += patients * (errors[step]! / patients - error) ** 2;
    const savings = folds.map(({ errors, errorOfMean }) => errorOfMean - errors[step]!);
    return {
      lambda,
      error,
      savings,
      standardError: Math.sqrt(scatter / whole.patients / (folds.length - 1)),
    };
  });
}

/** The least error, or the largest λ within one standard error of it. */
export function chooseScore(scores: readonly Score[], rule: "cv" | "cv-1se"): Score | undefined {
  if (scores.length === 0) return undefined;
  const best = scores.reduce((least, score) => (score.error < least.error * (1 - 1e-12) ? score : least));
  return rule === "cv" ? best : scores.find(({ error }) => error <= best.error + best.standardError);
}
