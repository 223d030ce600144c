import type { FittedModel } from "../model/saved-model.js";

/** A covariate, on the scale on which it is modelled. A gap is NaN, and a level is its index. */
export interface Column {
  readonly name: string;
  /** The levels of a categorical covariate, reference first. */
  readonly levels: readonly string[] | null;
  /** Imputed values stay within these bounds, which may be infinite. */
  readonly min: number;
  readonly max: number;
  /** What was applied to the values before they got here. Curves undo it, to be drawn in the covariate's unit. */
  readonly transform?: "none" | "log" | "log1p" | "sqrt" | undefined;
}

export type Family = "linear" | "logistic" | "cox";

export interface ModelOptions {
  readonly family: Family;
  /** Names of the columns that the penalty leaves alone. */
  readonly keep: readonly string[];
  /** Whether each column with gaps gets a covariate `NAME:measured`. */
  readonly indicators: boolean;
  /** The numeric columns that may act along a smooth curve: all, or those named. By default none does. */
  readonly curves?: boolean | readonly string[] | undefined;
  /** For Cox: a prediction is the risk of the event by this duration. With none, it is NaN. */
  readonly horizon?: number | undefined;
  readonly imputation: "tuned" | "paper";
  readonly projection: "gaussian" | "uniform" | "sparse" | "none";
  /** B, the number of random projections. */
  readonly projections: number;
  /** s of a sparse projection: 1, 3, √|A| or |A| / log |A|. */
  readonly sparsity: 1 | 3 | "sqrt" | "log";
  readonly bandwidth: "auto" | number;
  readonly penalty: "lasso" | "none";
  readonly gamma: number;
  readonly lambda: "cv" | "cv-1se" | number;
  readonly seed: number;
}

/** Unpenalised, adjusted for the other covariates, and allowing for the gaps and for repeated patients. */
export interface Effect {
  readonly value: number;
  readonly se: number;
  /** The 95% interval. */
  readonly low: number;
  readonly high: number;
  readonly p: number;
  /** Benjamini and Hochberg's q-value. */
  readonly q: number;
}

export interface CurvePoint {
  /** The covariate in its own unit, before any transform. */
  readonly at: number;
  /** Its contribution to the linear predictor, against the average patient. */
  readonly value: number;
}

export interface Coefficient {
  /** The covariate, or `icu=2` for a level. */
  readonly name: string;
  readonly estimate: number;
  /** In standard deviations of the outcome for one of the covariate: `estimate` times `scale`. */
  readonly standardized: number;
  /** 0 for a covariate that is constant or absent. */
  readonly scale: number;
  readonly selected: boolean;
  readonly selectionFrequency: number;
  /**
   * The 95% interval of `effect`, stretched to hold the shrunk `estimate`. It can be wider than a 95% interval,
   * so quote `effect` instead. Null where the data cannot give one.
   */
  readonly low: number | null;
  readonly high: number | null;
  readonly missingRate: number;
  /** Null where the data cannot tell. */
  readonly effect: Effect | null;
  /** For a covariate that acts along a curve: ascending points, joined by straight lines and level beyond the ends. */
  readonly curve?: readonly CurvePoint[] | null;
}

export interface FitSummary {
  readonly family: Family;
  readonly patients: number;
  readonly withOutcome: number;
  /** The events among the rows with an outcome; null where the outcome is not an event. */
  readonly events: number | null;
  readonly completeCases: number;
  readonly refit: "full" | "incremental";
  readonly lambda: number;
  readonly intercept: number;
  /** Cross-validated; null where the outcome does not vary. */
  readonly r2: number | null;
  /** Cross-validated, for logistic and for Cox. */
  readonly auc: number | null;
  readonly concordance: number | null;
  /** Each is `code: sentence`, and quotes no patient's value. */
  readonly warnings: readonly string[];
  readonly coefficients: readonly Coefficient[];
}

export interface ImputedCell {
  readonly value: number;
  /** The 90% interval of a numeric covariate; NaN for a categorical one. */
  readonly low: number;
  readonly high: number;
  /** For a categorical covariate, the likeliest levels that together hold 90%. */
  readonly plausible: readonly number[] | null;
  readonly donors: number;
  readonly method: "kernel" | "linear";
}

export interface ImputedRow {
  /** By column: null where the value was observed, or where nobody in the window has the covariate. */
  readonly cells: readonly (ImputedCell | null)[];
  readonly prediction: number;
}

/** What has changed in one window since its last refit. It can be posted to a worker thread. */
export interface RefitRequest {
  /** Names the estimator that holds the window between refits. */
  readonly window: string;
  /** Whether to start from an empty window. Otherwise the estimator must exist, or the refit fails. */
  readonly fresh: boolean;
  readonly columns: readonly Column[];
  readonly options: ModelOptions;
  readonly removed: readonly string[];
  /** The rows that entered or changed. `x` holds their covariates, row by row. */
  readonly ids: readonly string[];
  /** Each row's patient. Folds and standard errors are clustered by patient. */
  readonly patients: readonly string[];
  readonly x: Float64Array;
  /** NaN where there is no outcome. For Cox: 0 is censored, 1 the event and 2 a competing one. */
  readonly y: Float64Array;
  /** For Cox: how long each was at risk, in the unit of `horizon`. */
  readonly durations: Float64Array | null;
  /**
   * For logistic: the window holds every row with the event, and this share of the others. The model's intercept
   * allows for that. It is 1 by default, and may change between refits.
   */
  readonly sampleShare?: number | undefined;
  /** Whether the rows are those of a repeated cohort, whose effects may rest on a thinner sample of them. */
  readonly isRepeated?: boolean | undefined;
}

/** The outcome of a refit, with `Snapshot` the plain data from which an `Imputer` is built. */
export interface RefitResultOf<Snapshot> {
  readonly summary: FitSummary;
  readonly snapshot: Snapshot;
  /** The same fit with no donors, from which `saveModel` makes a saved model. */
  readonly model: FittedModel;
  /** The standard deviation of each column's observed values. */
  readonly spreads: Float64Array;
  /** The window's patients. The gaps of `ids[i]` are `gaps[gapStart[i]]` up to `gapStart[i + 1]`. */
  readonly ids: readonly string[];
  readonly gapStart: Uint32Array;
  /** Each patient's imputed values in column order; NaN for a covariate that nobody has. */
  readonly gaps: Float32Array;
}
