import type { Filled } from "../imputation/imputation.js";
import type { ImputerSnapshot } from "../imputer.js";
import type { Predictor } from "../prediction.js";
import type { Observations } from "../regression/design/observations.js";
import type { ModelTerm } from "../regression/design/terms.js";
import type { Regression } from "../regression/families/family.js";
import { fittedModel } from "../saving/fitted-model.js";
import type { WindowTable } from "../table.js";
import type { Family, FitSummary, RefitResultOf } from "../types.js";
import type { WindowRows } from "../window/rows.js";
import { windowGaps } from "../window-gaps.js";
import { onOwnScales, publishCoefficients } from "./coefficients.js";
import { warningsOf } from "./warnings.js";

export interface Refitted {
  readonly family: Family;
  readonly refit: FitSummary["refit"];
  readonly table: WindowTable;
  readonly patients: WindowRows;
  /** How many of them have each column. */
  readonly observed: readonly number[];
  readonly filled: Filled<ImputerSnapshot["imputation"]>;
  readonly terms: readonly ModelTerm[];
  readonly observations: Observations;
  readonly regression: Regression;
  /** Columns that were never seen with an outcome. */
  readonly unfitted: readonly number[];
}

function predictorOf({ family, terms, regression }: Refitted): Predictor {
  const { outcome, survival } = regression;
  const competing = survival?.competing ? onOwnScales(terms, survival.competing, outcome) : null;
  return {
    family,
    terms,
    ...onOwnScales(terms, regression, outcome),
    survival: survival ? { steps: survival.steps, competing } : null,
  };
}

/** A refit, as yet with no effects. */
export interface ReportedModel {
  readonly result: RefitResultOf<ImputerSnapshot>;
  /** The coefficients that separate the events from the rest, and so may get no effect. */
  readonly unbounded: readonly string[];
}

/** Turns a refit's standardised workings into what is published. */
export function report(refitted: Refitted): ReportedModel {
  const { family, refit, table, observed, filled, terms, observations, regression } = refitted;
  const { scales } = table;
  const { columns } = scales;
  const patients = refitted.patients.slots.size;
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
      coefficients: publishCoefficients({
        columns,
        terms,
        regression,
        missingRates,
      }),
    },
    snapshot,
    model: fittedModel(snapshot),
    spreads,
    ids,
    gapStart,
    gaps,
  };
  return { result, unbounded: regression.separating.map((j) => terms[j]!.name) };
}
