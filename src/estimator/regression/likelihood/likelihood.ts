import { addRowsByGroup } from "../../native/algebra.js";
import { workspace } from "../../native/workspace.js";

/** Patients are split by hash into this many parts. Two parts make a fold, and ten make a half sample. */
export const PARTS = 20;
/** A set of parts is a mask with one bit for each. */
export const ALL_PARTS = 2 ** PARTS - 1;

/** Each row's patient, counted from 0, and how many patients there are. */
export interface Clusters {
  readonly patientOf: Int32Array;
  readonly patients: number;
}

/**
 * One family's model of the outcome, for penalised fits and for effects alike. A loss is a negative log likelihood.
 * Everything but the losses describes the last call of `evaluate`, and all arrays are in the workspace.
 */
export interface Likelihood {
  /** The intercept of the model with no covariates; null for Cox, which has none. */
  readonly intercept: number | null;
  /** The score is the sum of the rows, each times its residual. Both are 0 for a row outside the mask. */
  readonly residuals: Float64Array;
  readonly weights: Float64Array;
  /** The loss of the rows in these parts, given their linear predictors. */
  evaluate(predictors: Float64Array, mask: number): number;
  /** The second derivatives of the loss, for the rows `z`. */
  information(z: Float64Array, width: number): Float64Array;
  /** Each patient's share of the score. */
  patientScores(z: Float64Array, width: number, clusters: Clusters): Float64Array;
  /** The factor that turns the inverse information into a covariance, in a fit of this many coefficients. */
  dispersion(coefficients: number): number;
}

/** The gradient of the log likelihood and its negative Hessian, both in the workspace. */
export interface Derivatives {
  readonly score: Float64Array;
  readonly information: Float64Array;
}

/** The likelihood of an event, which is cross-validated through a quadratic approximation of each part's loss. */
export interface EventLikelihood extends Likelihood {
  /** The loss of each set of parts, as if it had been left out of the fit. */
  heldOutLosses(predictors: Float64Array, masks: readonly number[]): number[];
}

/** The sum of each patient's rows, each times its residual. */
export function sumByPatient(
  z: Float64Array,
  width: number,
  residuals: Float64Array,
  { patientOf, patients }: Clusters,
): Float64Array {
  const sums = workspace().doubles(patients * width);
  addRowsByGroup(sums, z, residuals, workspace().ints(patientOf));
  return sums;
}
