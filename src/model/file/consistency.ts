// The checks that a schema cannot express. Without them, a list that is too short would give forecasts of NaN.
import type { Curve, SavedCovariate, SavedModel, SavedPredictor } from "../saved-model.js";

function isSoundCovariate({ levels, means, deviations, range, unseenLevels }: SavedCovariate): boolean {
  return (
    (means.length === 0 || means.length === (levels ? levels.length - 1 : 1)) &&
    deviations.length === means.length &&
    (!range || range[0] <= range[1]) &&
    (!levels || new Set(levels).size === levels.length) &&
    unseenLevels.every((level) => level < (levels?.length ?? 0))
  );
}

const isSoundCurve = ({ at, value }: Curve): boolean =>
  at.length === value.length && at.every((x, k) => k === 0 || x >= at[k - 1]!);

function isSoundPredictor({ parts }: SavedPredictor, covariates: readonly SavedCovariate[]): boolean {
  return (
    parts.length === covariates.length &&
    parts.every(({ coefficients, curve }, c) => {
      const { means, levels } = covariates[c]!;
      const fitsCurve = !curve || (!levels && means.length === 1 && isSoundCurve(curve));
      return coefficients.length === means.length && fitsCurve;
    })
  );
}

function isSoundImputation({ imputation, covariates }: SavedModel): boolean {
  const { mean, precision, corrections, bounds } = imputation;
  const features = covariates.reduce((sum, { means }) => sum + means.length, 0);
  return (
    [mean, precision, corrections, bounds].every(({ length }) => length === features) &&
    precision.every((row, j) => row.length === j + 1 && row[j]! > 0) &&
    bounds.every(([low, high]) => low <= high) &&
    corrections.every(
      (own) =>
        !own || (own.weights.length === 4 * features && own.neverObservedWith.every((k) => k < features)),
    )
  );
}

/** Says which part of a model does not agree with the rest, or gives null. */
export function findInconsistency(model: SavedModel): string | null {
  const { covariates, predictor, survival, question } = model;
  if (new Set(covariates.map(({ name }) => name)).size < covariates.length)
    return "two covariates have the same name";
  const unsound = covariates.findIndex((covariate) => !isSoundCovariate(covariate));
  if (unsound >= 0) return `the fields of covariates.${unsound} do not agree`;
  if (!isSoundPredictor(predictor, covariates)) return "its predictor does not match its covariates";
  if (!isSoundImputation(model)) return "its imputation does not match its covariates";
  if (!survival) return null;
  const { event, competing, competingPredictor } = survival;
  const isSound =
    question.family === "cox" &&
    event.length === competing.length &&
    (!competingPredictor || isSoundPredictor(competingPredictor, covariates));
  return isSound ? null : "its hazards do not match the rest";
}
