import { MADE_LATE } from "../../episodes/history/forecast-series.js";
import type { AttritionReason } from "../../outcomes/attrition.js";
import type { Question } from "../../outcomes/question.js";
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
  readonly one: RepeatedEpisode;
  /** Its rows in the window. With none, it is out of the cohort. */
  readonly rows: number;
  /** Whether the first of them is mature. */
  readonly isMature: boolean;
  /** Why it is not fitted, or null if it is. */
  readonly reason: AttritionReason | null;
}

/** Null for an episode that the window does not count at all. */
export function standingOf(
  one: RepeatedEpisode,
  { start, end }: MomentRange,
  matureBy: number,
): EpisodeStanding | null {
  const [first, last] = [one.firstFrom(start), Math.min(one.count, one.lastBy(end - 1))];
  let [rows, firstRow] = [0, Infinity];
  for (let k = last; k >= first; k--) {
    if (!one.hasRow[k - 1]) continue;
    rows++;
    firstRow = k;
  }
  if (rows === 0) {
    const isInRange = one.episode.time >= start && one.episode.time < end;
    const reason = first <= last ? "where" : isInRange ? one.earlyExit : null;
    return reason && { one, rows, isMature: false, reason };
  }
  const isMature = one.momentOf(firstRow) <= matureBy;
  const lastMature = one.lastBy(Math.min(matureBy, end - 1));
  return {
    one,
    rows,
    isMature,
    reason: isMature ? whyUnfitted(one.outcomes, firstRow, lastMature) : "pending",
  };
}

/** Null if any of these rows is fitted. Until its outcomes have been read, an episode is taken to have one. */
function whyUnfitted(outcomes: LandmarkOutcomes | null, first: number, last: number): AttritionReason | null {
  if (!outcomes) return null;
  for (let k = first; k <= last; k++) if (Number.isFinite(outcomes.values[k - 1])) return null;
  return outcomes.endings[first - 1] === LOST ? "lost" : "no_outcome";
}

/** An episode that `where` keeps out may fail another condition at each moment, so conditions are not counted apart. */
export function populationOf(
  standings: readonly EpisodeStanding[],
  scored: ReadonlySet<RepeatedEpisode>,
  question: Question,
): Population {
  const count = new PopulationCount(question);
  for (const { one, reason } of standings) {
    count.add(one.episode.patient, reason === null);
    if (reason !== null || scored.has(one)) continue;
    if (one.episode.forecast === "preceded") count.addUnscored("outcome_first");
    else count.addUnscored(one.series.flags[0]! & MADE_LATE ? "late" : "no_model");
  }
  return { ...count.result(), conditions: [] };
}
