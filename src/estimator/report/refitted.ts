import type { Filled } from "../imputation/imputation.js";
import type { ImputerSnapshot } from "../imputer.js";
import type { Design, FilledWindow } from "../regression/design/design.js";
import type { Observations } from "../regression/design/observations.js";
import type { Regression } from "../regression/regression.js";
import type { FitSummary, ModelOptions } from "../types.js";

/** A window that has been imputed and fitted, from which the published result is made. */
export interface Refitted extends FilledWindow {
  readonly options: ModelOptions;
  readonly refit: FitSummary["refit"];
  readonly filled: Filled<ImputerSnapshot["imputation"]>;
  readonly design: Design;
  readonly observations: Observations;
  readonly regression: Regression;
  /** The share of the rows without the event that the window holds. */
  readonly sampleShare: number;
}
