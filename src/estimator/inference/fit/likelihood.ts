import { addRowsByGroup, gramOf } from "../../native/algebra.js";
import { workspace } from "../../native/workspace.js";
import type { OutcomeRows } from "../window/outcome-rows.js";

/** One family's model of the outcome. All but `evaluate` speak of the last evaluation, and write to the workspace. */
export interface Likelihood {
  readonly hasIntercept: boolean;
  /** The gradient is the sum of the rows, each times its residual. */
  readonly residuals: Float64Array;
  /** The log likelihood of these linear predictors, up to a constant. */
  evaluate(predictors: Float64Array): number;
  /** Minus the second derivatives. */
  information(z: Float64Array, width: number): Float64Array;
  /** Each patient's share of the gradient. */
  scores(z: Float64Array, width: number): Float64Array;
  /** What the inverse of the information is multiplied by, for so many coefficients. */
  dispersion(coefficients: number): number;
}

export function scoresOf(
  z: Float64Array,
  width: number,
  residuals: Float64Array,
  episodes: OutcomeRows,
): Float64Array {
  const scores = workspace().doubles(episodes.patients * width);
  addRowsByGroup(scores, z, residuals, workspace().ints(episodes.patientOf));
  return scores;
}

/** Least squares, of an outcome that has been standardised. */
export function linearLikelihood(episodes: OutcomeRows, mean: number, spread: number): Likelihood {
  const { outcomes } = episodes;
  const residuals = workspace().doubles(outcomes.length);
  let squares = 0;
  return {
    hasIntercept: true,
    residuals,
    evaluate(predictors): number {
      let sum = 0;
      for (let i = 0; i < outcomes.length; i++) {
        const residual = (outcomes[i]! - mean) / spread - predictors[i]!;
        residuals[i] = residual;
        sum += residual * residual;
      }
      squares = sum;
      return -sum / 2;
    },
    information: (z, width) => gramOf(z, width),
    scores: (z, width) => scoresOf(z, width, residuals, episodes),
    dispersion: (coefficients) => squares / (outcomes.length - coefficients),
  };
}

export function logisticLikelihood(episodes: OutcomeRows): Likelihood {
  const space = workspace();
  const count = episodes.outcomes.length;
  const [residuals, weights] = [space.doubles(count), space.doubles(count)];
  // Every row is in part 0, whose bit is 1.
  const rows = [space.doubles(episodes.outcomes).byteOffset, space.ints(count).byteOffset, 1, count] as const;
  return {
    hasIntercept: true,
    residuals,
    evaluate: (predictors) =>
      -space.kernel.logisticLoss(predictors.byteOffset, ...rows, residuals.byteOffset, weights.byteOffset),
    information: (z, width) => gramOf(z, width, weights),
    scores: (z, width) => scoresOf(z, width, residuals, episodes),
    dispersion: () => 1,
  };
}
