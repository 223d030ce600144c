import type { Episode, Exclusion, ForecastState, Phase, Row, Timer } from "../episodes/episode.js";

/** An episode at a moment: the unit that a window holds, and that the imputed topic describes. */
export class WindowRow {
  values: Row = [];
  exclusion: Exclusion | null = null;
  phase: Phase = "open";
  /** What happened, or NaN while that is not known. */
  outcome = Number.NaN;
  /** A hash of everything that the model and the imputed record take from the row. */
  digest = 0;
  /** When the last of the patient's facts became known. A refit for an earlier time must build the row again. */
  lastKnown = -Infinity;
  /**
   * Until the forecast is made: the row as it was known at the forecast's moment, or null if the episode was
   * not yet known.
   */
  forecastValues: Row | null = null;
  /** The timers for entering or leaving a moving window, and for the row's next phase. */
  windowTimer: Timer | null = null;
  phaseTimer: Timer | null = null;
  /** Its index in the one `OrderedSet` that holds it. */
  position = 0;
  /** What its window's estimator holds: nothing, the row as it is, or the row as it was known earlier. */
  sent: "no" | "current" | "earlier" = "no";

  constructor(
    readonly episode: Episode,
    /** The episode's time, or in a repeated cohort the row's own moment. */
    public time: number,
  ) {}

  get id(): string {
    return this.episode.id;
  }

  get patient(): string {
    return this.episode.patient;
  }

  get encounter(): string | null {
    return this.episode.encounter;
  }

  get forecast(): ForecastState {
    return this.episode.forecast;
  }
}
