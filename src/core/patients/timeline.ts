import type { Content } from "../../facts/fact.js";
import type { Delays } from "./delays.js";
import { type KnownVersion, knownVersions, type Replacement } from "./known-versions.js";
import { standing, withEffects } from "./standing.js";

type RowFields = "encounter" | "labels" | "code" | "variables" | "values" | "known" | "dateOnly" | "position";

/** The parts of a fact that rows use. */
export interface TimedFact extends Pick<Content, RowFields>, Readonly<Replacement> {
  readonly time: number;
}

/** One patient's facts, with corrections and withdrawals carried out. */
export interface Timeline {
  /** The current facts. Those with a time are in order of it. */
  readonly timeless: readonly Content[];
  readonly timed: readonly TimedFact[];
  /**
   * The current facts and the versions that they replaced, from which a row can be built as it was known
   * earlier.
   */
  readonly timelessVersions: readonly KnownVersion[];
  readonly versions: readonly TimedFact[];
  /** No version that was replaced is dated before this time. */
  readonly firstReplaced: number;
  /** The latest time at which any of the facts became known, delays included. */
  readonly lastKnown: number;
  /** For a timeline that is updated in place: the earliest time that each update changed. */
  readonly changes: readonly number[];
}

const NONE: readonly never[] = [];

export function timelineOf(facts: readonly Content[], splitBy: string | undefined, delays: Delays): Timeline {
  const current = standing(withEffects(facts), splitBy);
  const [timeless, timed] = partByTime(current);
  let lastKnown = -Infinity;
  for (const fact of facts) lastKnown = Math.max(lastKnown, delays.lastKnown(fact));
  const [timelessVersions, versions] = hasEarlierVersions(facts, current)
    ? partByTime(knownVersions(facts, splitBy, delays))
    : [timeless, timed];
  const replaced =
    versions === timed ? undefined : versions.find(({ replacedAt }) => replacedAt !== undefined);
  return {
    timeless,
    timed,
    timelessVersions,
    versions,
    firstReplaced: replaced?.time ?? Infinity,
    lastKnown,
    changes: NONE,
  };
}

/**
 * Whether some stored value was current before it was replaced. Versions with neither an identifier nor a
 * time of issue all became known at once, so they do not count.
 */
function hasEarlierVersions(stored: readonly Content[], current: readonly Content[]): boolean {
  if (
    stored === current ||
    stored.every(({ ids, known = null, details }) => ids.length === 0 && known === null && !details)
  )
    return false;
  const valuesIn = (facts: readonly Content[]): number =>
    facts.reduce((sum, { values }) => sum + values.length, 0);
  return stored.length !== current.length || valuesIn(stored) !== valuesIn(current);
}

function partByTime(sorted: readonly Content[]): [timeless: readonly Content[], timed: readonly TimedFact[]] {
  let timeless = 0;
  while (sorted[timeless]?.time === null) timeless++;
  if (timeless === 0) return [NONE, sorted as readonly TimedFact[]];
  return [sorted.slice(0, timeless), sorted.slice(timeless) as TimedFact[]];
}

/** The index of the first fact at or after this time. */
export function firstFrom(timed: readonly TimedFact[], time: number): number {
  let [low, high] = [0, timed.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (timed[middle]!.time < time) low = middle + 1;
    else high = middle;
  }
  return low;
}
