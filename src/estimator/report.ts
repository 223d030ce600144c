import { publishCoefficients } from "./coefficients.js";
import type { Filled } from "./imputation/imputation.js";
import type { ImputerSnapshot } from "./imputer.js";
import type { Regression } from "./regression/regress.js";
import type { Summary } from "./scales.js";
import type { WindowTable } from "./table.js";
import type { FitSummary, RefitResultOf } from "./types.js";
import { warningsOf } from "./warnings.js";
import { windowGaps } from "./window-gaps.js";

export interface Refitted {
  readonly refit: FitSummary["refit"];
  readonly table: WindowTable;
  readonly patients: number;
  /** How many of them have each column. */
  readonly observed: readonly number[];
  readonly outcome: Summary;
  readonly filled: Filled<ImputerSnapshot["imputation"]>;
  readonly regression: Regression;
}

/** Turns a refit's standardised workings into what is published. */
export function report(refitted: Refitted): RefitResultOf<ImputerSnapshot> {
  const { refit, table, patients, observed, outcome, filled, regression } = refitted;
  const { scales } = table;
  const missingRates = observed.map((count) => (patients - count) / patients);
  const { intercept, coefficients, estimates } = publishCoefficients(
    scales,
    regression,
    outcome,
    missingRates,
  );
  const gapCount = observed.reduce((sum, count) => sum + patients - count, 0);
  const cellCount = scales.features.reduce((sum, { column }) => sum + patients - observed[column]!, 0);
  const { ids, gapStart, gaps, completeCases } = windowGaps(table, patients, gapCount);
  const withOutcome = outcome.observed;
  const warnings = warningsOf({
    scales,
    regression,
    missingRates,
    withOutcome,
    outcomeVaries: outcome.spread > 0,
    withoutDonor: filled.gapsWithoutDonor / Math.max(1, cellCount),
    donorsCapped: filled.donorsCapped,
  });
  const spreads = Float64Array.from(scales.columns, (_, c) => {
    const j = scales.firstFeature[c]!;
    return j < scales.firstFeature[c + 1]! ? scales.features[j]!.spread : 0;
  });
  const terms = scales.features.map(({ column, level }) => ({ column, level }));
  const { lambda, r2 } = regression;
  return {
    summary: {
      family: "linear",
      events: null,
      auc: null,
      concordance: null,
      patients,
      withOutcome,
      completeCases,
      refit,
      lambda,
      intercept,
      r2,
      warnings,
      coefficients,
    },
    snapshot: { scales, imputation: filled.snapshot, predictor: { terms, intercept, estimates } },
    spreads,
    ids,
    gapStart,
    gaps,
  };
}
