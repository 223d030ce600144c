import type { Content } from "../../facts/fact.js";
import { keyOf } from "../../facts/key.js";
import { groupBy } from "../patients/versions/group-by.js";
import type { Span } from "./cutter.js";
import type { Cutting } from "./cutting.js";

/** Finds the span that a fact belongs to by its encounter or its time, whether the fact stands or not. */
export function spanFinder(
  spans: readonly Span[],
  cutting: Cutting,
): (fact: Pick<Content, "labels" | "encounter">, time: number) => Span | undefined {
  const byLane = groupBy(spans, ({ group, encounter }) => keyOf(group, encounter));
  return (fact, time) => {
    const { group, encounter } = cutting.laneOf(fact);
    const lane = byLane.get(keyOf(group, encounter)) ?? [];
    let [low, high] = [0, lane.length - 1];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (lane[middle]!.end <= time) low = middle + 1;
      else high = middle;
    }
    return lane[low];
  };
}
