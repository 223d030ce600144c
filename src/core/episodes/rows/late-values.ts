import { groupOf } from "../../../facts/route.js";
import { firstFrom, type TimedFact, type Timeline } from "../../patients/timeline.js";
import type { Span } from "../cutting/cutter.js";
import type { RowPlan } from "../row-plan.js";
import { FAR, NEAR, OWN, type Selection } from "./selection.js";
import { valueKnownAt } from "./visibility.js";

function nearnessOf({ labels, encounter, time }: TimedFact, span: Span, splitBy: string | undefined): number {
  if (groupOf(labels, splitBy) !== span.group) return FAR;
  if (encounter !== null) return encounter === span.encounter ? OWN : FAR;
  return time >= span.start && time < span.end && (span.encounter === null || time <= span.last) ? OWN : NEAR;
}

/** Counts, by the variable's index, the values dated before a row closed that became known only afterwards. */
export function countLateValues(
  plan: RowPlan,
  { versions }: Timeline,
  span: Span,
  splitBy: string | undefined,
  lastClose: number,
): Map<number, number> {
  const { closed, every } = plan;
  const counts = new Map<number, number>();
  const earliest = Math.min(span.start, span.time + closed.earliest);
  for (let at = firstFrom(versions, earliest); at < versions.length; at++) {
    const fact = versions[at]!;
    const elapsed = fact.time - span.time;
    const close = every === null ? lastClose : every * Math.max(1, Math.floor(elapsed / every) + 1);
    if (elapsed >= lastClose || close > lastClose) break;
    if (fact.replacedAt !== undefined) continue;
    const cameLate = (selection: Selection): boolean =>
      valueKnownAt(fact, selection, span.time) >= span.time + close &&
      nearnessOf(fact, span, splitBy) >= selection.nearness &&
      elapsed >= selection.from &&
      elapsed < selection.to &&
      closed.slots.some(({ series, recent }) => series === selection.series && elapsed >= close - recent);
    for (const index of fact.variables)
      if (closed.byVariable[index]!.some(cameLate)) counts.set(index, (counts.get(index) ?? 0) + 1);
  }
  return counts;
}
