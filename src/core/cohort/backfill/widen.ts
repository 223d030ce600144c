import type { Content, Measurement } from "../../../facts/fact.js";
import type { FactLog } from "../../patients/fact-log.js";
import { groupBy } from "../../patients/versions/group-by.js";

/**
 * Whether both facts came from the same part of one message. Their codes may differ, since a new variable can
 * change the code that a result is kept under.
 */
function isSameReading(stored: Content, reread: Content): boolean {
  const isSameMessage = stored.sent === reread.sent && stored.time === reread.time;
  if (!isSameMessage || stored.encounter !== reread.encounter || stored.status !== reread.status)
    return false;
  if (stored.ids.length !== reread.ids.length || stored.ids.some((id, at) => id !== reread.ids[at]))
    return false;
  if (stored.code === reread.code) return true;
  return stored.variables.some(
    (index, at) => stored.values[at] === reread.values[reread.variables.indexOf(index)],
  );
}

/**
 * Adds the reread fact's new variables to the stored fact. Stored values win, since the mapping may have
 * changed since.
 */
function widened(stored: Content, reread: Content): Content {
  const values = new Map(reread.variables.map((index, at) => [index, reread.values[at]!]));
  for (const [at, index] of stored.variables.entries()) values.set(index, stored.values[at]!);
  const variables = [...values.keys()].sort((a, b) => a - b);
  return { ...reread, variables, values: variables.map((index) => values.get(index)!) };
}

/**
 * Adds the values of new variables to the stored facts that came from the same messages. Stored separately, a
 * reread fact would tie with the original and lose. Returns the facts that have no original in the log.
 */
export function widenStoredFacts(log: FactLog, facts: readonly Measurement[]): Measurement[] {
  const stored = log.read();
  const byPosition = groupBy([...stored.keys()], (at) => stored[at]!.position);
  const matched = new Set<number>();
  const unmatched: Measurement[] = [];
  let isWider = false;
  for (const fact of facts) {
    const at = byPosition
      .get(fact.position)
      ?.find((at) => !matched.has(at) && isSameReading(stored[at]!, fact));
    if (at === undefined) {
      unmatched.push(fact);
      continue;
    }
    matched.add(at);
    if (fact.variables.every((index) => stored[at]!.variables.includes(index))) continue;
    stored[at] = widened(stored[at]!, fact);
    isWider = true;
  }
  if (isWider) log.replace(stored);
  return unmatched;
}
