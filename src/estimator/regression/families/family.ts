import type { HazardSteps } from "../../../model/hazards.js";
import type { FitSummary, ModelOptions } from "../../types.js";
import type { WindowRows } from "../../window/rows.js";
import type { Observations } from "../design/observations.js";
import type { TermOrder, TermRows } from "../design/terms.js";
import type { Identification } from "../diagnostics/identification.js";

export interface RegressionInput extends TermRows, TermOrder {
  readonly observations: Observations;
}

/** intercept + Σ beta · factor · term, on the terms as the rows hold them. */
export interface StandardizedFit {
  /** For one standard deviation of each term among the fitted episodes. */
  readonly beta: Float64Array;
  /** One over those standard deviations; 0 for a term that is not fitted. */
  readonly factors: Float64Array;
  readonly intercept: number;
}

export interface Regression extends StandardizedFit {
  /** What the fit's 0 and 1 are on the outcome's scale. Log odds and log hazards stay as they are. */
  readonly outcome: { readonly mean: number; readonly spread: number };
  readonly figures: Pick<FitSummary, "lambda" | "events" | "r2" | "auc" | "concordance">;
  readonly frequencies: Float64Array;
  readonly identification: Identification;
  readonly converged: boolean;
  /** Whether cross-validation found it no better than no covariates. */
  readonly weak: boolean;
  /** The terms that split the events from the rest, alone or together. */
  readonly separating: readonly number[];
  /** For Cox with a horizon. */
  readonly survival?: { readonly steps: HazardSteps; readonly competing: StandardizedFit | null };
  readonly warnings: readonly string[];
}

/** Fits one list of terms, refit after refit, and starts each fit from the one before. */
export type Regressor = (input: RegressionInput) => Regression;

/** One kind of outcome. */
export interface ModelFamily {
  /** Throws a `SprimeError` if the window's outcomes allow no model. */
  check?(patients: WindowRows): void;
  start(options: ModelOptions): Regressor;
}
