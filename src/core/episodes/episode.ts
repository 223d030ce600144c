import type { Forecast } from "../outputs.js";
import type { ForecastSeries } from "./history/forecast-series.js";

/**
 * An episode's values by variable index, followed by the answers to the outcome's probes (see `Probe`). NaN
 * is a missing value.
 */
export type Row = readonly number[];

/** An episode's group and encounter. A patient's episodes that share both are told apart by their time. */
export interface Lane {
  readonly group: string | null;
  readonly encounter: string | null;
}

export function isSameLane(a: Lane, b: Lane): boolean {
  return a.group === b.group && a.encounter === b.encounter;
}

/**
 * How far stream time has taken an episode. Its covariates are `open`, then `closed`. A Cox model
 * fits it once it is `atRisk`, and the others once it is `mature`, which without follow-up is at once.
 */
export type Phase = "open" | "closed" | "atRisk" | "mature";

/** Why an episode is not in its cohort. */
export type Exclusion = "where" | "early_outcome" | "early_end" | "lost";

/** Whether an episode's key in the imputed topic ends in its time; `none` while the topic has no record of it. */
export type KeyForm = "none" | "plain" | "timed";

/** What the imputed topic holds for an episode. */
export interface Publication {
  readonly digest: number;
  /** The imputed values in column order, on the modelled scale. */
  readonly gaps: readonly number[];
  /** Without `followUp`: the serving model's prediction, which becomes the forecast if the outcome comes next. */
  readonly prediction: Forecast | null;
}

/**
 * An episode's forecast, or why it has none: it is not yet due (`ahead`), there was no model (`missed`), or
 * the outcome came first (`preceded`).
 */
export type ForecastState = "ahead" | "missed" | "preceded" | Forecast;

/** The state of an episode that cannot be rebuilt from its facts, and so is stored. */
export interface EpisodeMemory extends Lane {
  /** NaN where format 1 stored it. */
  readonly time: number;
  key: KeyForm;
  published: Publication | null;
  forecast: ForecastState;
  /** Whether the episode arrived so long after its covariates closed that its forecast is not scored. */
  isLate: boolean;
  /** The shadow forecast: that of the latest version while it was not serving. Otherwise NaN. */
  shadow: number;
  /** In a repeated cohort, all of its forecasts. `forecast` is then that of its latest row. */
  series: ForecastSeries | null;
}

/** An episode that has left its window. */
export interface PastEpisode extends Lane {
  /** -Infinity where format 1 stored it. */
  readonly time: number;
  /** The times of its first and its last fact. A `gap` counts from the last. */
  start: number;
  last: number;
  /** Until this stream time, facts for the episode are refused as late. After it they start a new episode. */
  lateUntil: number | null;
  readonly key: KeyForm;
}

/**
 * A handle on an entry of a `TimerQueue`. The owner keeps it for cancelling, so that the queue needs no
 * index.
 */
export interface Timer {
  /** Does nothing once the timer has been cancelled or has fired. */
  cancel(): void;
}

/**
 * A stay, or a stretch of care, in one cohort. If its time changes, a new episode inherits its
 * `EpisodeMemory`.
 */
export class Episode implements EpisodeMemory {
  key: KeyForm = "none";
  published: Publication | null = null;
  forecast: ForecastState = "ahead";
  isLate = false;
  shadow = Number.NaN;
  series: ForecastSeries | null = null;

  constructor(
    /** Unique in the group. It is also the id of the episode's row in the estimator. */
    readonly id: string,
    readonly patient: string,
    readonly group: string | null,
    readonly encounter: string | null,
    readonly time: number,
  ) {}

  inherit(old: EpisodeMemory): void {
    this.key = old.key;
    this.published = old.published;
    this.forecast = old.forecast;
    this.isLate = old.isLate;
    this.shadow = old.shadow;
    this.series = old.series;
  }
}
