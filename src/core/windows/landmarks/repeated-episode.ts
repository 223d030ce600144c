import type { Episode, Exclusion, Timer } from "../../episodes/episode.js";
import { ForecastSeries } from "../../episodes/history/forecast-series.js";
import type { Landmarks } from "../../episodes/landmarks.js";
import { WindowRow } from "../window-row.js";

/** How a row's follow-up ended. The first three are the codes of a survival analysis. */
export const [COMPLETE, EVENT, COMPETING, LOST, LEFT_OUT] = [0, 1, 2, 3, 4];

/** What followed each moment of an episode. Index 0 is its first moment. */
export interface LandmarkOutcomes {
  /** NaN for a row that is not fitted. */
  readonly values: Float64Array;
  readonly endings: Uint8Array;
  /** When the event, an `until` or a `lost` marker came; Infinity if none did. */
  readonly leftAt: number;
}

export function readOutcomes(landmarks: Landmarks, moments: number): LandmarkOutcomes {
  const count = Math.max(0, Math.min(moments, landmarks.count));
  const [values, endings] = [new Float64Array(count), new Uint8Array(count)];
  let leftAt = Infinity;
  for (let k = 1; k <= count; k++) {
    const { value, event, end, lost, exclusion } = landmarks.outcomeAt(k);
    const left = Math.min(event, end, lost);
    values[k - 1] = exclusion ? Number.NaN : value;
    if (exclusion) endings[k - 1] = exclusion === "lost" ? LOST : LEFT_OUT;
    else if (left < Infinity) endings[k - 1] = left === event ? EVENT : left === end ? COMPETING : COMPLETE;
    leftAt = Math.min(leftAt, landmarks.momentOf(k) + left);
  }
  return { values, endings, leftAt };
}

/**
 * An episode of a repeated cohort. Its rows are held by column and without their covariates, which are built from
 * the facts when a forecast or a refit wants them.
 */
export class RepeatedEpisode {
  readonly series: ForecastSeries;
  /**
   * The row of the episode's latest moment, which is published in the imputed topic. It has an `exclusion`
   * while there is no such row.
   */
  readonly latest: WindowRow;
  /** The outcome of the latest row, from all the facts known so far. */
  latestOutcome = Number.NaN;
  /** Moments 1 to `count` come before any event, `until` or `lost`. */
  count = 0;
  /** Why it has no row at all, if its follow-up ended before its first moment. */
  earlyExit: Exclusion | null = null;
  /** For each moment that has passed: whether it has a row, and that row's level of each `validateBy` variable. */
  readonly hasRow: boolean[] = [];
  readonly levels: number[] = [];
  /** The cached outcomes of its rows. Null if its facts or moments have changed since they were read. */
  outcomes: LandmarkOutcomes | null = null;
  /** A number that changes when the patient's facts do. */
  revision = 0;
  /** The timer for the episode's next moment, or for when its last row matures. */
  timer: Timer | null = null;
  isFinished = false;

  constructor(
    readonly episode: Episode,
    private readonly every: number,
  ) {
    episode.series ??= new ForecastSeries();
    this.series = episode.series;
    this.latest = new WindowRow(episode, episode.time);
  }

  get id(): string {
    return this.episode.id;
  }

  /** The last moment that has passed and can have a row. */
  get last(): number {
    return Math.min(this.count, this.hasRow.length);
  }

  momentOf(k: number): number {
    return this.episode.time + k * this.every;
  }

  /** The first moment at or after this time. */
  firstFrom(time: number): number {
    return Math.max(1, Math.ceil((time - this.episode.time) / this.every));
  }

  /** The last moment at or before this time, among those that have passed. */
  lastBy(time: number): number {
    return Math.min(this.hasRow.length, Math.floor((time - this.episode.time) / this.every));
  }
}

export const rowId = (episodeId: string, k: number): string => `${episodeId}#${k}`;
