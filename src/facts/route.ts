import type { CohortConfig } from "../config/cohort-schema.js";
import type { Config } from "../config/schema.js";
import { LIMITS } from "../limits.js";
import type { DeadLetter } from "./dead-letter.js";
import type { Fact, Measurement } from "./fact.js";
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

const sharedVariables = new WeakMap<CohortConfig, ReadonlySet<number>>();

/** An outcome counts in whichever group it comes, as does a variable of the patient's scope, and a change to either. */
function crossesGroups({ variables }: Config, cohort: CohortConfig, fact: Measurement): boolean {
  if (!sharedVariables.has(cohort)) {
    const ends = cohort.followUp ? [cohort.outcome, ...cohort.followUp.until] : [];
    const shared = variables.filter(({ name, scope }) => scope === "patient" || ends.includes(name));
    sharedVariables.set(cohort, new Set(shared.map(({ reads }) => reads)));
  }
  const shared = sharedVariables.get(cohort)!;
  if (fact.variables.length > 0) return fact.variables.some((index) => shared.has(index));
  return shared.size > 0 && (fact.status !== "final" || fact.ids.length > 0);
}

/** Where each cohort takes this fact. A group lives on one partition, so its key decides. */
export function routeFact(config: Config, fact: Fact): Route[] {
  return config.cohorts.map((settings) => {
    const { name: cohort, splitBy } = settings;
    if (splitBy === undefined) return { cohort, key: keyOf(cohort) };
    // An erasure, a merge or a birth date concerns the patient in whichever groups they are.
    if (fact.kind !== "measurement" || fact.time === null) return { cohort, key: null };
    const group = groupOf(fact.labels, splitBy);
    if (group === null && fact.status === "withdrawn") return { cohort, key: null };
    if (group !== null && group.length <= LIMITS.labelLength)
      return { cohort, key: crossesGroups(config, settings, fact) ? null : keyOf(cohort, group) };
    const cause = group === null ? "is missing" : `is longer than ${LIMITS.labelLength} characters`;
    const message = `Cohort ${cohort} is split by ${splitBy}, which ${cause}`;
    return { cohort, deadLetter: refusal(config, fact, "no_group", message) };
  });
}
