import { followedInputs, variableNamed } from "../config/derivation.js";
import type { Config } from "../config/schema.js";
import type { CohortConfig } from "../config/sections/cohort-schema.js";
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

/** The variables whose facts every group needs: those of the follow-up, and those with `scope: patient`. */
function sharedBy({ variables }: Config, cohort: CohortConfig): ReadonlySet<number> {
  if (!sharedVariables.has(cohort)) {
    const followed = followedInputs(variables, cohort);
    const shared = variables.filter(
      (variable) => variable.scope === "patient" || followed.includes(variable),
    );
    sharedVariables.set(cohort, new Set(shared.map(({ reads }) => reads)));
  }
  return sharedVariables.get(cohort)!;
}

/** Whether every group needs the fact. A fact with no value may replace one that they need. */
function crossesGroups(shared: ReadonlySet<number>, fact: Measurement): boolean {
  if (fact.variables.length > 0) return fact.variables.some((index) => shared.has(index));
  return shared.size > 0 && (fact.status !== "final" || fact.ids.length > 0);
}

/** The routes of configurations with no split cohort, which are the same for every fact. */
const fixedRoutes = new WeakMap<Config, readonly Route[]>();

/** Where each cohort takes this fact. A group lives on one partition, so its key decides. */
export function routeFact(config: Config, fact: Fact): readonly Route[] {
  const fixed = fixedRoutes.get(config);
  if (fixed) return fixed;
  const routes: Route[] = [];
  for (const cohort of config.cohorts) {
    if (cohort.splitBy === undefined) routes.push({ cohort: cohort.name, key: keyOf(cohort.name) });
    else routes.push(...routeAmongGroups(config, cohort, fact));
  }
  if (config.cohorts.every(({ splitBy }) => splitBy === undefined)) fixedRoutes.set(config, routes);
  return routes;
}

function routeAmongGroups(config: Config, settings: CohortConfig, fact: Fact): Route[] {
  const { name: cohort, splitBy } = settings;
  const everywhere = { cohort, key: null };
  // An erasure, a merge or a birth date concerns the patient in whichever groups they are.
  if (fact.kind !== "measurement" || fact.time === null) return [everywhere];
  const group = groupOf(fact.labels, splitBy);
  if (group === null && fact.status === "withdrawn") return [everywhere];
  const shared = sharedBy(config, settings);
  if (group !== null && group.length <= LIMITS.labelLength)
    return [crossesGroups(shared, fact) ? everywhere : { cohort, key: keyOf(cohort, group) }];
  const cause = group === null ? "is missing" : `is longer than ${LIMITS.labelLength} characters`;
  const message = `Cohort ${cohort} is split by ${splitBy}, which ${cause}`;
  const refused = { cohort, deadLetter: refusal(config, fact, "no_group", message) };
  if (group !== null || !fact.variables.some((index) => shared.has(index))) return [refused];
  // A shared fact, such as a death from a registry, needs no group. An anchor does.
  const anchor = variableNamed(config.variables, config.anchor)?.reads;
  const needsGroup = fact.variables.some((index) => index === anchor || !shared.has(index));
  return needsGroup ? [everywhere, refused] : [everywhere];
}
