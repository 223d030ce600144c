import type { HazardSteps } from "../../model/hazards.js";
import type { FitSummary } from "../types.js";
import type { Design } from "./design/design.js";
import type { Observations } from "./design/observations.js";
import type { Identification } from "./diagnostics/identification.js";

/** intercept + Σ beta · factor · term, on the terms as the design's rows hold them. */
export interface StandardizedFit {
  /** For one standard deviation of each term among the fitted rows. */
  readonly beta: Float64Array;
  /** One over those standard deviations; 0 for a term that is not fitted. */
  readonly factors: Float64Array;
  readonly intercept: number;
}

/** By observation: the outcome less what the model expects, and the variance that the model gives that. */
export interface Residuals {
  readonly residuals: Float64Array;
  readonly weights: Float64Array;
}

/** A penalised fit, and all that says how far to trust it. */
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
  readonly residuals: Residuals;
  /** For Cox with a horizon. */
  readonly survival?: { readonly steps: HazardSteps; readonly competing: StandardizedFit | null };
  readonly warnings: readonly string[];
}

/** Fits designs with the same terms, refit after refit, and starts each fit from the one before where it can. */
export type Regressor = (
  design: Design,
  observations: Observations,
  refit: FitSummary["refit"],
) => Regression;
