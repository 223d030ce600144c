import { workspace } from "../native/workspace.js";
import { PARTS, pooled } from "./part-sums.js";
import { type Problem, patientsIn, problemOf, residualContrast } from "./problem.js";
import { Solver } from "./solver.js";

const FOLDS = PARTS / 2;
const STEPS_A_DECADE = 12;

export interface Score {
  readonly lambda: number;
  /** The mean squared error on patients left out, and its standard error over the folds. */
  readonly error: number;
  readonly standardError: number;
}

/** From the λ at which the lasso selects nothing down to where the penalty no longer matters. */
export function lambdaGrid({ cross, patients, features }: Problem, gamma: number): number[] {
  const steepest = cross.reduce((most, value) => Math.max(most, Math.abs(value)), 1e-12);
  // Above γ = 1 no λ selects nothing, so the grid starts higher.
  const above = 2 * (gamma - 1);
  const below = patients > features ? 4 : 2;
  const length = Math.round((above + below) * STEPS_A_DECADE) + 1;
  return Array.from({ length }, (_, step) => steepest * 10 ** (above - step / STEPS_A_DECADE));
}

function foldErrors(training: Problem, heldOut: Float64Array, lambdas: number[], gamma: number): number[] {
  const space = workspace();
  const { width } = training;
  const solver = new Solver(training, gamma);
  const contrast = space.doubles(width);
  return lambdas.map((lambda) => {
    solver.approximate(lambda);
    residualContrast(training, solver.beta, contrast);
    return Math.max(0, space.kernel.quadraticForm(heldOut.byteOffset, contrast.byteOffset, width));
  });
}

/** Scores each λ, largest first, by ten-fold cross-validation; nothing where all patients share a fold. */
export function crossValidate(
  sums: readonly Float64Array[],
  whole: Problem,
  lambdas: number[],
  gamma: number,
): Score[] {
  const folds: { patients: number; errors: number[] }[] = [];
  for (let fold = 0; fold < FOLDS; fold++) {
    workspace().scoped(() => {
      const heldOut = pooled(sums.filter((_, part) => part % FOLDS === fold));
      const patients = patientsIn(heldOut, whole);
      if (patients === 0 || patients === whole.patients) return;
      const training = problemOf(pooled(sums.filter((_, part) => part % FOLDS !== fold)), whole);
      folds.push({ patients, errors: foldErrors(training, heldOut, lambdas, gamma) });
    });
  }
  if (folds.length === 0) return [];
  return lambdas.map((lambda, step) => {
    let error = 0;
    let scatter = 0;
    for (const { errors } of folds) error += errors[step]! / whole.patients;
    for (const { errors, patients } of folds) scatter += patients * (errors[step]! / patients - error) ** 2;
    return { lambda, error, standardError: Math.sqrt(scatter / whole.patients / (folds.length - 1)) };
  });
}

/** The least error, or the largest λ within one standard error of it. */
export function chooseScore(scores: readonly Score[], rule: "cv" | "cv-1se"): Score | undefined {
  if (scores.length === 0) return undefined;
  const best = scores.reduce((least, score) => (score.error < least.error * (1 - 1e-12) ? score : least));
  return rule === "cv" ? best : scores.find(({ error }) => error <= best.error + best.standardError);
}
