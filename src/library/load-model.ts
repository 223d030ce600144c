// This file is also the package's entry `sprime/model`, so nothing that it imports may import the estimator.
import { SprimeError } from "../errors.js";
import { readModel } from "../model/file/read.js";
import type { SavedModel } from "../model/saved-model.js";
import { patientReader } from "./patient-reader.js";
import { type Explanation, type LoadedModel, predictingModel } from "./predicting-model.js";

export { type Explanation, type LoadedModel, type SavedModel, SprimeError };

/** Takes a saved model as text, as bytes or as parsed JSON. Throws a `SprimeError` if it cannot be trusted. */
export function loadModel<Row = Record<string, unknown>>(json: string | object): LoadedModel<Row> {
  const saved = readModel(json instanceof Uint8Array ? new TextDecoder().decode(json) : json);
  const { outcome, time, idColumn } = saved.question;
  const others = [outcome, time, idColumn].filter((name) => name !== null);
  return predictingModel(saved, patientReader(saved.covariates, others)) as LoadedModel<Row>;
}
