import type { SavedModel } from "../../model/saved-model.js";
import type { CoefficientUpdate, KeptModel, MainScores } from "../outputs.js";

function mainScores(scores: MainScores | null | undefined): MainScores | null {
  if (!scores) return null;
  const { patients, auc, calibrationSlope, observedOverExpected, r2 } = scores;
  return { patients, auc, calibrationSlope, observedOverExpected, r2 };
}

export function versionModel(update: CoefficientUpdate, model: SavedModel): KeptModel {
  const { version, windowEnd, patients, events, auc, concordance, r2 } = update;
  const [validation, shadowValidation] = [mainScores(update.validation), mainScores(update.shadowValidation)];
  const summary = { windowEnd, patients, events, auc, concordance, r2, validation, shadowValidation };
  return { version, id: model.id, summary, model };
}

export function fileModel(model: SavedModel): KeptModel {
  return { version: 0, id: model.id, summary: null, model };
}
