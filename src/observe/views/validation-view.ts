import type { ScoreInterval } from "../../validation/types.js";
import type { ScoresView, ScoreView, ValidationView } from "../page/parts/view.js";
import type { ShownScores, ShownValidation } from "../readings/small-counts.js";

export function validationView(validation: ShownValidation, unit: string | undefined): ValidationView {
  const { calibration, subgroups, expectedEvents } = validation;
  return {
    isOfEvent: expectedEvents !== null,
    unit,
    scores: [
      scoresView("All", validation),
      ...subgroups.map((subgroup) => scoresView(`${subgroup.variable}=${subgroup.level}`, subgroup)),
    ],
    bins: calibration,
  };
}

function scoresView(name: string, scores: ShownScores): ScoresView {
  const { patients, events, isWithheld, auc, calibrationSlope, observedOverExpected, brier, r2, intervals } =
    scores;
  return {
    ...{ name, episodes: patients, events, isWithheld, brier, r2 },
    auc: bounded(auc, intervals?.auc),
    calibrationSlope: bounded(calibrationSlope, intervals?.calibrationSlope),
    observedOverExpected: bounded(observedOverExpected, intervals?.observedOverExpected),
  };
}

function bounded(value: number | null, interval: ScoreInterval | null | undefined): ScoreView {
  return value === null || !interval ? value : { value, ...interval };
}
