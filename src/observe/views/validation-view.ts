import type { CalibrationBin } from "../../core/outputs.js";
import type { ScoresView, ScoreView, ValidationView } from "../page/parts/view.js";
import { aucError, logRatioError, slopeError } from "../readings/score-errors.js";
import type { ShownScores, ShownValidation } from "../readings/small-counts.js";

const Z_95 = 1.96;

export function validationView(validation: ShownValidation, unit: string | undefined): ValidationView {
  const { calibration, subgroups, expectedEvents } = validation;
  return {
    isOfEvent: expectedEvents !== null,
    unit,
    scores: [
      scoresView("All", validation, calibration),
      ...subgroups.map((subgroup) => scoresView(`${subgroup.variable}=${subgroup.level}`, subgroup, [])),
    ],
    bins: calibration,
  };
}

function scoresView(name: string, scores: ShownScores, bins: readonly CalibrationBin[]): ScoresView {
  const { patients, events, isWithheld, auc, calibrationSlope, observedOverExpected, brier, r2 } = scores;
  return {
    ...{ name, episodes: patients, events, isWithheld, brier, r2 },
    auc: bounded(auc, aucError(scores), (value, by) => Math.min(Math.max(value + by, 0), 1)),
    calibrationSlope: bounded(calibrationSlope, slopeError(scores, bins), (value, by) => value + by),
    observedOverExpected: bounded(observedOverExpected, logRatioError(scores), (v, by) => v * Math.exp(by)),
  };
}

function bounded(
  value: number | null,
  error: number | null,
  move: (value: number, by: number) => number,
): ScoreView {
  if (value === null || !error) return value;
  return { value, low: move(value, -Z_95 * error), high: move(value, Z_95 * error) };
}
