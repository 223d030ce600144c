import type { Content } from "../../../facts/fact.js";
import { keyOf } from "../../../facts/key.js";
import { groupBy } from "../../patients/versions/group-by.js";
import { isSameLane, type Lane } from "../episode.js";
import type { Span } from "./cutter.js";
import type { EpisodeRule } from "./episode-rule.js";

/** Finds the span that a fact belongs to by its encounter or its time, even if the fact has been replaced. */
export function spanFinder(
  spans: readonly Span[],
  cutting: EpisodeRule,
): (fact: Pick<Content, "labels" | "encounter">, time: number) => Span | undefined {
  const byLane = groupBy(spans, ({ group, encounter }) => keyOf(group, encounter));
  // A patient's facts come in long runs of one lane.
  let last: Lane | null = null;
  let lane: readonly Span[] = [];
  return (fact, time) => {
    const own = cutting.laneOf(fact);
    if (!last || !isSameLane(own, last)) {
      last = own;
      lane = byLane.get(keyOf(own.group, own.encounter)) ?? [];
    }
    let [low, high] = [0, lane.length - 1];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (lane[middle]!.end <= time) low = middle + 1;
      else high = middle;
    }
    return lane[low];
  };
}
