import type { Content } from "../../../facts/fact.js";
import { groupBy } from "./group-by.js";
import { compareSent } from "./precedence.js";

/** Puts the facts of a stay that was joined to another under the one that survives. */
export function withJoinedStays(facts: readonly Content[]): readonly Content[] {
  const survivors = new Map<string, string>();
  const resolve = (encounter: string): string => {
    let survivor = encounter;
    while (survivors.has(survivor)) survivor = survivors.get(survivor)!;
    return survivor;
  };
  for (const join of facts.filter(({ details }) => details?.effect === "joinsStay").sort(compareSent)) {
    const [prior, survivor] = [resolve(join.details!.priorEncounter!), resolve(join.encounter!)];
    if (prior !== survivor) survivors.set(prior, survivor);
  }
  return facts.map((fact) =>
    fact.encounter !== null && survivors.has(fact.encounter)
      ? { ...fact, encounter: resolve(fact.encounter) }
      : fact,
  );
}

/**
 * Withdraws all facts of a deleted stay, whenever they arrive. If the table that deleted the stay later has
 * it again, only that table's facts from before the deletion stay withdrawn.
 */
export function withoutRemovedStays(facts: readonly Content[]): readonly Content[] {
  const removals = facts.filter(({ details }) => details?.effect === "removesStay").sort(compareSent);
  const byStay = groupBy(facts, ({ encounter }) => encounter);
  const removed = new Set<Content>();
  for (const removal of removals) {
    const stay = byStay.get(removal.encounter)!;
    const isOwnRow = ({ details, code }: Content): boolean =>
      (details?.source ?? null) === removal.details!.source || (!details && code === null);
    const isBack = stay.some(
      (fact) => isOwnRow(fact) && fact.status !== "withdrawn" && compareSent(fact, removal) > 0,
    );
    for (const fact of stay) {
      // A value that has a time column of its own (`at`) may name no source.
      const wasDeleted = (isOwnRow(fact) || fact.details?.source === null) && compareSent(fact, removal) <= 0;
      if (!isBack || wasDeleted) removed.add(fact);
    }
  }
  // Emptied facts go on replacing their earlier versions, which may be filed under another stay.
  const emptied = { status: "withdrawn", time: null, code: null, variables: [], values: [] } as const;
  return facts.map((fact) => (removed.has(fact) ? { ...fact, ...emptied } : fact));
}
