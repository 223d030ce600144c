import type { ImputerSnapshot } from "../imputer.js";
import { fittedModel } from "../saving/fitted-model.js";
import type { RefitResultOf } from "../types.js";
import { windowGaps } from "../window-gaps.js";
import { publishCoefficients } from "./coefficients.js";
import { predictorOf } from "./predictor.js";
import type { Refitted } from "./refitted.js";
import { warningsOf } from "./warnings.js";

/** A refit, as yet with no effects. */
export interface ReportedModel {
  readonly result: RefitResultOf<ImputerSnapshot>;
  /** The coefficients that separate the events from the rest, and so may get no effect. */
  readonly unbounded: readonly string[];
}

/** Turns a refit's standardised results into what is published. */
export function report(refitted: Refitted): ReportedModel {
  const { options, refit, table, observed, filled, design, observations, regression } = refitted;
  const { family } = options;
  const { scales } = table;
  const { columns } = scales;
  const patients = refitted.window.slots.size;
  const missingRates = observed.map((count) => (patients - count) / patients);
  const predictor = predictorOf(refitted);
  const gapCount = observed.reduce((sum, count) => sum + patients - count, 0);
  const cellCount = scales.features.reduce((sum, { column }) => sum + patients - observed[column]!, 0);
  const { ids, gapStart, gaps, completeCases } = windowGaps(table, patients, gapCount);
  const withoutDonor = filled.gapsWithoutDonor / Math.max(1, cellCount);
  const spreads = Float64Array.from(columns, (_, c) => {
    const j = scales.firstFeature[c]!;
    return j < scales.firstFeature[c + 1]! ? scales.features[j]!.spread : 0;
  });
  const snapshot = { scales, imputation: filled.snapshot, predictor };
  const result = {
    summary: {
      family,
      patients,
      withOutcome: observations.rows.length,
      completeCases,
      refit,
      ...regression.figures,
      // Cox's baseline hazard takes the place of an intercept.
      intercept: family === "cox" ? 0 : predictor.intercept,
      warnings: warningsOf({ ...refitted, missingRates, withoutDonor }),
      coefficients: publishCoefficients(refitted, predictor, missingRates),
    },
    snapshot,
    model: fittedModel(snapshot),
    spreads,
    ids,
    gapStart,
    gaps,
  };
  return { result, unbounded: regression.separating.map((j) => design.ownerOf(j).name) };
}
