import type { Content } from "../../facts/fact.js";
import { groupOf } from "../../facts/route.js";
import { latest } from "./precedence.js";

/** Stands for the patient's mere presence, which is all that a row with no values states. */
const PRESENCE = -1;

function collect<Key>(lists: Map<Key, Content[]>, key: Key, fact: Content): void {
  const list = lists.get(key);
  if (list) list.push(fact);
  else lists.set(key, [fact]);
}

function compareText(a: string | null, b: string | null): number {
  return a === b ? 0 : (a ?? "") < (b ?? "") ? -1 : 1;
}

/** Zero for two facts that are versions of one another. Timeless facts come first. */
function compareSlots(a: Content, b: Content, splitBy: string | undefined): number {
  if (a.time !== b.time) return (a.time ?? -Infinity) < (b.time ?? -Infinity) ? -1 : 1;
  if (a.code !== b.code) return compareText(a.code, b.code);
  if (a.time === null) return 0;
  const byGroup = compareText(groupOf(a.labels, splitBy), groupOf(b.labels, splitBy));
  return byGroup || (a.code === null ? compareText(a.encounter, b.encounter) : 0);
}

/**
 * Two facts of a patient can affect whether one another stands only if they share a link.
 * Null for a fact that may affect any other.
 */
export function linksOf(fact: Content): readonly (string | number)[] | null {
  if (fact.time !== null) return fact.ids.length === 0 ? [fact.time] : [fact.time, ...fact.ids];
  return fact.code === null ? fact.ids : [`\0${fact.code}`, ...fact.ids];
}

/** The facts that a later version under one of their identifiers has replaced. */
export function replacedById(facts: readonly Content[]): Set<Content> {
  const byId = new Map<string, Content[]>();
  for (const fact of facts) for (const id of fact.ids) collect(byId, id, fact);
  const replaced = new Set<Content>();
  for (const versions of byId.values()) {
    const winner = latest(versions);
    for (const version of versions) if (version !== winner) replaced.add(version);
  }
  return replaced;
}

/** Of one patient's facts, those that stand, by time and cut down to the values that stand. */
export function standing(facts: readonly Content[], splitBy: string | undefined): readonly Content[] {
  if (facts.length === 1 && facts[0]!.status !== "withdrawn") return facts;
  const replaced = replacedById(facts);
  const stands = (fact: Content): boolean => fact.status !== "withdrawn" && !replaced.has(fact);
  const sorted = facts.toSorted((a, b) => compareSlots(a, b, splitBy));
  // A withdrawal that names no group reaches every group.
  const anywhere = splitBy === undefined ? [] : facts.filter((fact) => isUngroupedWithdrawal(fact, splitBy));
  const result: Content[] = [];
  for (let start = 0, end = 1; start < sorted.length; start = end++) {
    const first = sorted[start]!;
    while (end < sorted.length && compareSlots(first, sorted[end]!, splitBy) === 0) end++;
    if (end - start > 1 || anywhere.length > 0) {
      const versions = [
        ...sorted.slice(start, end),
        ...anywhere.filter((w) => compareSlots(w, first, undefined) === 0),
      ];
      result.push(...winners(versions, stands));
    } else if (stands(first)) result.push(first);
  }
  return result;
}

function isUngroupedWithdrawal(fact: Content, splitBy: string): boolean {
  return fact.status === "withdrawn" && fact.time !== null && groupOf(fact.labels, splitBy) === null;
}

/** Versions of one code and time, decided variable by variable: what a later row leaves out stays. */
function winners(versions: readonly Content[], stands: (fact: Content) => boolean): Content[] {
  const withdrawals = versions.filter((fact) => fact.status === "withdrawn");
  const byVariable = new Map<number, Content[]>();
  for (const fact of versions) {
    for (const variable of fact.variables.length > 0 ? fact.variables : [PRESENCE])
      collect(byVariable, variable, fact);
  }
  const result: Content[] = [];
  for (const [variable, rivals] of byVariable) {
    const winner = latest([...rivals, ...withdrawals]);
    if (!stands(winner)) continue;
    const value = winner.values[winner.variables.indexOf(variable)]!;
    const isWhole = winner.variables.length <= 1;
    result.push(isWhole ? winner : { ...winner, variables: [variable], values: [value] });
  }
  return result;
}

/** Drops the facts that can never matter again: repeats, and older versions alike in all but value. */
export function withoutRepeats(facts: readonly Content[]): Content[] {
  const alike = new Map<string, Content[]>();
  for (const fact of facts) {
    const { time, code, ids, encounter, labels, variables, issued, status } = fact;
    const key = [time, code, ids, encounter, labels, variables, issued === null, status === "withdrawn"];
    collect(alike, JSON.stringify(key), fact);
  }
  return Array.from(alike.values(), latest);
}
