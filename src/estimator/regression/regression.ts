import type { HazardSteps } from "../../model/hazards.js";
import type { FitSummary } from "../types.js";
import type { Design } from "./design/design.js";
import type { Observations } from "./design/observations.js";
import type { Identification } from "./diagnostics/identification.js";

/** intercept + Σ beta · factor · term, on the terms as the design's rows hold them. */
export interface StandardizedFit {
  /** The coefficients, per standard deviation of each term among the fitted rows. */
  readonly beta: Float64Array;
  /** One over those standard deviations; 0 for a term that is not fitted. */
  readonly factors: Float64Array;
  readonly intercept: number;
}

/** For each observation: the outcome less its fitted value, and the outcome's variance under the model. */
export interface Residuals {
  readonly residuals: Float64Array;
  readonly weights: Float64Array;
}

/** A penalised fit with its diagnostics. */
export interface Regression extends StandardizedFit {
  /**
   * The mean and spread by which the outcome was standardised. They are 0 and 1 for log odds and log hazards.
   */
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
