import type { Row } from "../episodes/episode.js";
import type { EpisodeReader } from "../episodes/episode-reader.js";
import type { PredictionTask } from "../outcomes/prediction-task.js";
import type { Attrition, Population } from "../outputs.js";
import type { WindowBounds } from "./bounds.js";
import type { ScoredRows } from "./scored-rows.js";
import type { CohortTime } from "./time/cohort-time.js";
import type { WindowRow } from "./window-row.js";

/** What the windows of one cohort share. */
export interface WindowSetting {
  readonly task: PredictionTask;
  readonly reader: EpisodeReader;
  readonly clock: { readonly time: CohortTime };
}

/** A row as an estimator is to hold it. */
export interface FitRow {
  readonly id: string;
  readonly patient: string;
  readonly values: Row;
  /**
   * In the outcome's own unit, and NaN for a row that is not fitted. For Cox: 0 if censored, 1 for the event
   * and 2 for a competing one.
   */
  readonly outcome: number;
  /** For Cox, the time at risk in days; otherwise NaN. */
  readonly duration: number;
}

/** The changes to send to an estimator. With `fresh`, the estimator first drops all its rows. */
export interface WindowChanges {
  readonly fresh: boolean;
  readonly entered: readonly FitRow[];
  readonly removed: readonly string[];
  /** The share of the rows without the event that the estimator holds. */
  readonly sampleShare: number;
  /** Whether facts that were not yet known were held back, so that the window's digest does not describe the fit. */
  readonly isPartial: boolean;
}

/** A window's counts. Every field counts episodes, except `rows`. */
export interface EpisodeCounts {
  /** The episodes that are in the cohort, that is, not excluded. */
  readonly patients: number;
  readonly withOutcome: number;
  readonly mature: number;
  readonly excluded: number;
  readonly rows: number;
  readonly attrition: readonly Attrition[];
}

/** A window's outcomes and scored forecasts, which are reported beside the fit. */
export interface WindowOutcomes {
  /** Episodes that had the event. */
  readonly events: number;
  readonly scored: ScoredRows;
  readonly population: Population;
  /** A row of each episode whose covariates have closed. In a repeated cohort, it is the episode's latest. */
  readonly closed: readonly WindowRow[];
}

/** The rows that one model rests on. */
export interface FitWindow {
  /** Tells a group's windows apart: where a tumbling one starts, and 0 for one that moves. */
  readonly key: number;
  counts(): EpisodeCounts;
  /** Changes whenever a refit would give another result. */
  digest(): number;
  outcomes(): WindowOutcomes;
  /**
   * The changes since the last call. Rows are built only from the facts that were known before `knownBefore`.
   */
  takeChanges(knownBefore: number): WindowChanges;
  /** Makes the next `takeChanges` send every row again. */
  forgetEstimator(): void;
}

/** A group's windows. A sliding or cumulative cohort has one, and a tumbling one has one for each open period. */
export interface FitWindows<Kind extends FitWindow = FitWindow> {
  /** The windows that have begun, oldest first. */
  open(): Kind[];
  bounds(window: Kind): WindowBounds;
  /** The start of a cumulative window that is full; otherwise -Infinity. */
  fullSince(): number;
  /** Whether the window takes no more facts, and waits only for its final fit. */
  isClosing(window: Kind): boolean;
  close(window: Kind): void;
}
