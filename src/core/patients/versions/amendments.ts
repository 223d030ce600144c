import type { Content } from "../../../facts/fact.js";
import { groupBy } from "./group-by.js";
import { compareSent } from "./precedence.js";

/** A visit event, such as an admission, after the messages played so far. */
interface VisitState {
  current: Content;
  versions: Content[];
}

export const isAmendment = ({ details }: Content): boolean =>
  details?.effect === "amends" || details?.effect === "amendsLatest";

function isNamed(event: Content, by: Content): boolean {
  if (event.ids.length > 0 && by.ids.length > 0) return event.ids[0] === by.ids[0];
  return event.time === by.time && by.details?.effect !== "amends" && isOfStay(event, by);
}

function isOfStay({ encounter }: Content, other: Content): boolean {
  return encounter === null || other.encounter === null || encounter === other.encounter;
}

/**
 * Whether an amendment that names no known event may mean this one. The event must not have another visit
 * number, or predate the amendment's stay.
 */
function mayBeMeant(event: Content, by: Content): boolean {
  const isOtherVisit = event.ids.length > 0 && by.ids.length > 0;
  return !isOtherVisit && isOfStay(event, by) && event.time! >= (by.details?.since ?? -Infinity);
}

/** Drops repeated cancellations, so that one sent twice does not cancel a second event. */
function withoutRepeatedCancellations(facts: readonly Content[]): Content[] {
  const keyOf = (fact: Content): unknown =>
    isAmendment(fact) && fact.status === "withdrawn"
      ? JSON.stringify([fact.time, fact.ids, fact.encounter])
      : fact;
  return Array.from(groupBy(facts, keyOf).values(), (same) => same.at(-1)!).sort(compareSent);
}

/** Plays the facts of one code in the order of their sending. */
function amended(facts: readonly Content[]): Content[] {
  const events: VisitState[] = [];
  const withdrawals: Content[] = [];
  const gone = new Set<VisitState>();
  const find = (fits: (event: Content) => boolean): VisitState | undefined =>
    events.findLast((event) => !gone.has(event) && fits(event.current));
  for (const fact of withoutRepeatedCancellations(facts.toSorted(compareSent))) {
    const named = find((event) => isNamed(event, fact));
    if (!isAmendment(fact)) {
      if (fact.status === "withdrawn") withdrawals.push(fact);
      else if (named) named.versions.push(fact);
      else events.push({ current: fact, versions: [fact] });
      if (named && fact.status === "withdrawn") gone.add(named);
      else if (named) named.current = fact;
      continue;
    }
    const mayGuess =
      fact.details!.effect === "amendsLatest" && !events.some(({ current }) => isNamed(current, fact));
    const target = named ?? (mayGuess ? find((event) => mayBeMeant(event, fact)) : undefined);
    if (!target) continue;
    if (fact.status === "withdrawn") gone.add(target);
    target.current = fact.status === "withdrawn" ? target.current : { ...target.current, time: fact.time };
    target.versions = fact.status === "withdrawn" ? [] : [target.current];
  }
  return [...events.flatMap(({ versions }) => versions), ...withdrawals];
}

/** Applies the amendments, which correct or cancel an event, and removes them from the facts. */
export function withAmendments(facts: readonly Content[]): readonly Content[] {
  const amendments = facts.filter(isAmendment);
  const anyOf = new Set(
    amendments.flatMap(({ code, details }) => (details!.effect === "amends" ? [] : [code])),
  );
  const ids = new Set(amendments.flatMap((fact) => fact.ids));
  const isConcerned = (fact: Content): boolean =>
    anyOf.has(fact.code) || ids.has(fact.ids[0]!) || isAmendment(fact);
  const byCode = groupBy(facts.filter(isConcerned), ({ code }) => code);
  return [...facts.filter((fact) => !isConcerned(fact)), ...[...byCode.values()].flatMap(amended)];
}
