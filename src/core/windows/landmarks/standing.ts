import { MADE_LATE } from "../../episodes/history/forecast-series.js";
import type { AttritionReason } from "../../outcomes/attrition.js";
import type { PredictionTask } from "../../outcomes/prediction-task.js";
import type { Population } from "../../outputs.js";
import { PopulationCount } from "../population-count.js";
import { type LandmarkOutcomes, LOST, type RepeatedEpisode } from "./repeated-episode.js";

/** The moments that a window holds: from `start` up to, but not including, `end`. */
export interface MomentRange {
  readonly start: number;
  readonly end: number;
}

/** How a window counts an episode of a repeated cohort. */
export interface EpisodeStanding {
  readonly repeated: RepeatedEpisode;
  /** The number of the episode's rows in the window. With none, it is out of the cohort. */
  readonly rows: number;
  /** Whether the first of those rows is mature. */
  readonly isMature: boolean;
  /** Why it is not fitted, or null if it is. */
  readonly reason: AttritionReason | null;
}

/** Null for an episode that the window does not count at all. */
export function standingOf(
  repeated: RepeatedEpisode,
  { start, end }: MomentRange,
  matureBy: number,
): EpisodeStanding | null {
  const [first, last] = [repeated.firstFrom(start), Math.min(repeated.count, repeated.lastBy(end - 1))];
  let [rows, firstRow] = [0, Infinity];
  for (let k = last; k >= first; k--) {
    if (!repeated.hasRow[k - 1]) continue;
    rows++;
    firstRow = k;
  }
  if (rows === 0) {
    const isInRange = repeated.episode.time >= start && repeated.episode.time < end;
    const reason = first <= last ? "where" : isInRange ? repeated.earlyExit : null;
    return reason && { repeated, rows, isMature: false, reason };
  }
  const isMature = repeated.momentOf(firstRow) <= matureBy;
  const lastMature = repeated.lastBy(Math.min(matureBy, end - 1));
  return {
    repeated,
    rows,
    isMature,
    reason: isMature ? whyUnfitted(repeated.outcomes, firstRow, lastMature) : "pending",
  };
}

/**
 * Why none of the rows from `first` to `last` is fitted, or null if one is. An episode whose outcomes have
 * not been read counts as fitted.
 */
function whyUnfitted(outcomes: LandmarkOutcomes | null, first: number, last: number): AttritionReason | null {
  if (!outcomes) return null;
  for (let k = first; k <= last; k++) if (Number.isFinite(outcomes.values[k - 1])) return null;
  return outcomes.endings[first - 1] === LOST ? "lost" : "no_outcome";
}

/**
 * Counts a repeated cohort's population. `conditions` is empty, since an episode may fail a different `where`
 * condition at each moment.
 */
export function populationOf(
  standings: readonly EpisodeStanding[],
  scored: ReadonlySet<RepeatedEpisode>,
  task: PredictionTask,
): Population {
  const count = new PopulationCount(task);
  for (const { repeated, reason } of standings) {
    count.add(repeated.episode.patient, reason === null);
    if (reason !== null || scored.has(repeated)) continue;
    if (repeated.episode.forecast === "preceded") count.addUnscored("outcome_first");
    else count.addUnscored(repeated.series.flags[0]! & MADE_LATE ? "late" : "no_model");
  }
  return { ...count.result(), conditions: [] };
}
