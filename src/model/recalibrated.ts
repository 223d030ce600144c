import { SprimeError } from "../errors.js";
import { identified } from "./file/identity.js";
import { SOFTWARE_VERSION } from "./file/save.js";
import { type HazardSteps, savedHazards } from "./hazards.js";
import type { SavedModel, SavedPredictor } from "./saved-model.js";

export interface Recalibration {
  /** The new linear predictor is `intercept` plus `slope` times the old one. */
  readonly intercept: number;
  readonly slope: number;
  /** How many rows the recalibration was fitted on. */
  readonly rows: number;
  /**
   * For Cox: the new baseline hazards up to the horizon, in order of time and in any number of steps. They apply where
   * the new linear predictor and the unchanged competing one are 0. If left out, the old ones stay.
   */
  readonly hazards?: HazardSteps | undefined;
}

function rescaled(predictor: SavedPredictor, { intercept, slope }: Recalibration): SavedPredictor {
  const times = (value: number): number => slope * value;
  return {
    intercept: intercept + times(predictor.intercept),
    parts: predictor.parts.map(({ coefficients, curve, measured }) => ({
      coefficients: coefficients.map(times),
      curve: curve && { at: curve.at, value: curve.value.map(times) },
      measured: times(measured),
    })),
  };
}

/** A new model that names `model` as its parent. Its imputation, counts and effects are still the parent's. */
export function recalibrated(model: SavedModel, change: Recalibration): SavedModel {
  const { intercept, slope, rows, hazards } = change;
  if (![intercept, slope, ...(hazards?.event ?? []), ...(hazards?.competing ?? [])].every(Number.isFinite))
    throw new SprimeError("The model cannot be recalibrated, as the table gives no finite level and slope");
  const predictor = rescaled(model.predictor, change);
  const competing = model.survival?.competingPredictor ?? null;
  return identified({
    ...model,
    software: SOFTWARE_VERSION,
    parent: { id: model.id, intercept, slope, rows },
    predictor,
    ...(hazards && savedHazards(model.covariates, predictor, competing, hazards)),
  });
}
