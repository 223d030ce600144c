import type { Delays } from "../../patients/delays.js";
import { firstFrom, type TimedFact, type Timeline } from "../../patients/timeline.js";
import type { Span } from "../cutting/cutter.js";
import type { EpisodeRule } from "../cutting/episode-rule.js";

/** Whether the fact that gives the episode its time, or an earlier version of it, was known before this time. */
export function isEpisodeKnown(
  { versions, lastKnown }: Timeline,
  span: Span,
  time: number,
  cutting: EpisodeRule,
  delays: Delays,
): boolean {
  if (time > lastKnown) return true;
  const mayAnchor = (fact: TimedFact): boolean => {
    const { group, encounter } = cutting.laneOf(fact);
    const isLooseAnchor = encounter === null && fact.time === span.time;
    return group === span.group && (encounter === span.encounter || isLooseAnchor) && cutting.anchors(fact);
  };
  let anchorKnown = Infinity;
  for (let at = firstFrom(versions, span.time); versions[at]?.time === span.time; at++)
    if (mayAnchor(versions[at]!)) anchorKnown = Math.min(anchorKnown, delays.firstKnown(versions[at]!));
  if (anchorKnown < time) return true;
  const wasItsAnchor = (fact: TimedFact): boolean =>
    !cutting.recurs(span) ||
    fact.replacedAt === anchorKnown ||
    (fact.time >= span.time && fact.time < span.end);
  return versions.some((fact) => delays.firstKnown(fact) < time && mayAnchor(fact) && wasItsAnchor(fact));
}
