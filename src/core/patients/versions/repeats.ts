import type { Content } from "../../../facts/fact.js";
import { hasUnchanged } from "./by-id.js";
import { groupBy } from "./group-by.js";
import { latest } from "./precedence.js";

/**
 * The codes whose facts are played in the order in which they were sent, so that a resent fact is no mere
 * duplicate.
 */
function playedCodes(facts: readonly Content[]): Set<string | null> {
  const codes = new Set<string | null>();
  for (const { code, details } of facts) {
    if (details?.effect === "amendsLatest" || details?.effect === "movesRow") codes.add(code);
  }
  return codes;
}

function duplicateKey(fact: Content, isPlayed: boolean): string {
  const { time, code, ids, encounter, labels, variables, issued, known, status, details } = fact;
  const key: unknown[] = [time, code, ids, encounter, labels, variables, issued === null, known, status];
  if (details) {
    const { revision } = details;
    key.push({ ...details, revision: revision && [revision.updated === null, revision.count === null] });
  }
  if (hasUnchanged(fact)) key.push(fact.values.map(Number.isNaN));
  if (isPlayed && status !== "withdrawn") key.push(fact.sent ?? fact.position);
  return JSON.stringify(key);
}

/** Drops the facts that can never matter again: repeats, and older versions that differ only in value and became known at the same time. */
export function withoutRepeats(facts: readonly Content[]): Content[] {
  const played = playedCodes(facts);
  const kept: Content[] = [];
  // Most facts are alone at their time under their code, and need no key.
  for (const atOneTime of groupBy(facts, ({ time }) => time).values()) {
    for (const rivals of atOneTime.length === 1
      ? [atOneTime]
      : groupBy(atOneTime, ({ code }) => code).values()) {
      if (rivals.length === 1) kept.push(rivals[0]!);
      else {
        const alike = groupBy(rivals, (fact) => duplicateKey(fact, played.has(fact.code)));
        for (const versions of alike.values()) kept.push(latest(versions));
      }
    }
  }
  return kept;
}
