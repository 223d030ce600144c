import type { FactEffect } from "../../facts/details.js";
import type { Content } from "../../facts/fact.js";
import { groupOf } from "../../facts/route.js";
import { withAmendments } from "./versions/amendments.js";
import { hasUnchanged, VersionsById } from "./versions/by-id.js";
import { groupBy } from "./versions/group-by.js";
import { withoutMovedRows } from "./versions/moved-rows.js";
import { standingAtOneTime } from "./versions/same-time.js";
import { withJoinedStays, withoutRemovedStays } from "./versions/stay-changes.js";

export { withoutRepeats } from "./versions/repeats.js";

const MOVES_PER_FACT = 6;

const effectOf = ({ details }: Content): FactEffect => details?.effect ?? "none";

function compareText(a: string | null, b: string | null): number {
  return a === b ? 0 : (a ?? "") < (b ?? "") ? -1 : 1;
}

/** Orders facts by time and code. It is zero for two that may be versions of one another. Timeless facts come first. */
export function compareSlots(a: Content, b: Content, splitBy: string | undefined): number {
  if (a.time !== b.time) return (a.time ?? -Infinity) < (b.time ?? -Infinity) ? -1 : 1;
  if (a.code !== b.code) return compareText(a.code, b.code);
  if (a.time === null) return 0;
  const byGroup = compareText(groupOf(a.labels, splitBy), groupOf(b.labels, splitBy));
  return byGroup || (a.code === null ? compareText(a.encounter, b.encounter) : 0);
}

/**
 * Sorts by `compareSlots`. Facts mostly come in order, so it uses an insertion sort, and a full sort if that
 * takes too many moves.
 */
function bySlot(facts: readonly Content[], splitBy: string | undefined): Content[] {
  const sorted = facts.slice();
  let moves = MOVES_PER_FACT * facts.length;
  for (let next = 1; next < sorted.length; next++) {
    const fact = sorted[next]!;
    let at = next;
    for (; at > 0 && compareSlots(sorted[at - 1]!, fact, splitBy) > 0; at--) sorted[at] = sorted[at - 1]!;
    sorted[at] = fact;
    moves -= next - at;
    if (moves < 0) return facts.toSorted((a, b) => compareSlots(a, b, splitBy));
  }
  return sorted;
}

/**
 * What two facts must share for one to replace the other: a time, an identifier or a timeless fact's code.
 */
export type FactLink = string | number;

/** Which other facts a fact may replace: those that share a link with it, all under its code, or any. */
export function reachOf(fact: Content): "links" | "code" | "all" {
  const effect = effectOf(fact);
  if (effect === "none" || effect === "amends") return "links";
  return effect === "amendsLatest" ? "code" : "all";
}

export function linksOf(fact: Content): readonly FactLink[] {
  if (fact.time !== null) return fact.ids.length === 0 ? [fact.time] : [fact.time, ...fact.ids];
  return fact.code === null ? fact.ids : [`\0${fact.code}`, ...fact.ids];
}

/** The facts that a later version under one of their identifiers has replaced. */
export function replacedById(facts: readonly Content[]): Set<Content> {
  return new VersionsById(facts).replaced;
}

/** Applies the facts' effects (see `EFFECTS`), for the kinds of effect that `applies` selects. */
export function withEffects(
  stored: readonly Content[],
  applies = (_: Content): boolean => true,
): readonly Content[] {
  if (stored.every((fact) => effectOf(fact) === "none")) return stored;
  const effects = new Set(stored.filter(applies).map(effectOf));
  let facts = stored;
  if (effects.has("joinsStay")) facts = withJoinedStays(facts);
  if (effects.has("amends") || effects.has("amendsLatest")) facts = withAmendments(facts);
  if (effects.has("movesRow")) facts = withoutMovedRows(facts);
  return effects.has("removesStay") ? withoutRemovedStays(facts) : facts;
}

function isUngroupedWithdrawal(fact: Content, splitBy: string): boolean {
  return fact.status === "withdrawn" && fact.time !== null && groupOf(fact.labels, splitBy) === null;
}

/**
 * One patient's current facts in order of time, without the values that were replaced. Call `withEffects`
 * first.
 */
export function standing(facts: readonly Content[], splitBy: string | undefined): readonly Content[] {
  if (facts.length === 1 && facts[0]!.status !== "withdrawn" && !hasUnchanged(facts[0]!)) return facts;
  const byId = new VersionsById(facts);
  const sorted = bySlot(facts, splitBy);
  // A withdrawal that names no group reaches every group.
  const ungrouped = splitBy === undefined ? [] : facts.filter((fact) => isUngroupedWithdrawal(fact, splitBy));
  const anywhere = ungrouped.length > 0 ? groupBy(ungrouped, ({ time }) => time) : null;
  const result: Content[] = [];
  for (let start = 0, end = 1; start < sorted.length; start = end++) {
    const first = sorted[start]!;
    while (end < sorted.length && compareSlots(first, sorted[end]!, splitBy) === 0) end++;
    const reaching = anywhere?.get(first.time)?.filter((one) => compareSlots(one, first, undefined) === 0);
    if (end - start > 1 || reaching?.length) {
      const versions = sorted.slice(start, end).concat(reaching ?? []);
      for (const fact of standingAtOneTime(versions, byId)) result.push(fact);
    } else if (first.status !== "withdrawn" && !byId.isReplaced(first)) result.push(byId.completed(first));
  }
  return result;
}
