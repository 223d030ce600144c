import { type EpisodeMemory, isSameLane } from "../episode.js";
import type { Span } from "./cutter.js";
import type { EpisodeRule } from "./episode-rule.js";

/**
 * Pairs new spans with the episodes that they continue, and removes those from `gone`. In a lane that can
 * hold many episodes, a span continues an episode only if their times differ by less than `tolerance`.
 */
export function succession<Memory extends EpisodeMemory>(
  spans: readonly Span[],
  gone: Memory[],
  cutting: EpisodeRule,
  tolerance: number,
): Map<Span, Memory> {
  const pairs = new Map<Span, Memory>();
  const hasNotMoved = (span: Span, { time }: Memory): boolean => span.time === time;
  // Format 1 stored no time, and its one row was the first episode.
  const isNear = (span: Span, { time }: Memory): boolean =>
    !cutting.recurs(span) || !(Math.abs(span.time - time) >= tolerance);
  for (const matches of [hasNotMoved, isNear]) {
    for (const span of spans) {
      const at = pairs.has(span) ? -1 : gone.findIndex((old) => isSameLane(old, span) && matches(span, old));
      if (at >= 0) pairs.set(span, gone.splice(at, 1)[0]!);
    }
  }
  return pairs;
}
