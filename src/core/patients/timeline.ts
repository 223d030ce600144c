import type { Content } from "../../facts/fact.js";
import { standing } from "./standing.js";

/** As much of a standing fact as a row can rest on. */
export interface TimedFact extends Pick<Content, "encounter" | "labels" | "code" | "variables" | "values"> {
  readonly time: number;
}

/** A patient's facts that stand. */
export interface Timeline {
  readonly timeless: readonly Content[];
  /** By time. */
  readonly timed: readonly TimedFact[];
}

const NONE: readonly never[] = [];

export function timelineOf(facts: readonly Content[], splitBy: string | undefined): Timeline {
  const all = standing(facts, splitBy);
  let timeless = 0;
  while (all[timeless]?.time === null) timeless++;
  if (timeless === 0) return { timeless: NONE, timed: all as readonly TimedFact[] };
  return { timeless: all.slice(0, timeless), timed: all.slice(timeless) as TimedFact[] };
}

/** The place of the first fact at or after this time. */
export function firstFrom(timed: readonly TimedFact[], time: number): number {
  let [low, high] = [0, timed.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (timed[middle]!.time < time) low = middle + 1;
    else high = middle;
  }
  return low;
}
