import type { Config } from "../config/schema.js";
import { LIMITS } from "../limits.js";
import type { DeadLetter } from "./dead-letter.js";
import type { Fact } from "./fact.js";
import { keyOf } from "./key.js";
import { refusal } from "./refusal.js";

export type Route =
  /** A null key goes to every partition of the facts topic. */
  | { readonly cohort: string; readonly key: string | null }
  | { readonly cohort: string; readonly deadLetter: DeadLetter };

export function groupOf(
  labels: Readonly<Record<string, string>>,
  splitBy: string | undefined,
): string | null {
  return (splitBy !== undefined && Object.hasOwn(labels, splitBy) && labels[splitBy]) || null;
}

/** Where each cohort takes this fact. A group lives on one partition, so its key decides. */
export function routeFact(config: Config, fact: Fact): Route[] {
  return config.cohorts.map(({ name: cohort, splitBy }) => {
    if (splitBy === undefined) return { cohort, key: keyOf(cohort) };
    // An erasure, a merge or a birth date concerns the patient in whichever groups they are.
    if (fact.kind !== "measurement" || fact.time === null) return { cohort, key: null };
    const group = groupOf(fact.labels, splitBy);
    if (group === null && fact.status === "withdrawn") return { cohort, key: null };
    if (group !== null && group.length <= LIMITS.labelLength) return { cohort, key: keyOf(cohort, group) };
    const cause = group === null ? "is missing" : `is longer than ${LIMITS.labelLength} characters`;
    const message = `Cohort ${cohort} is split by ${splitBy}, which ${cause}`;
    return { cohort, deadLetter: refusal(config, fact, "no_group", message) };
  });
}
