import type { Config } from "./schema.js";
import type { CohortConfig } from "./sections/cohort-schema.js";
import type { Variable } from "./sections/variable-schema.js";

export function hasEncounters({ sources }: Config): boolean {
  return sources.some(({ fields }) => fields.encounter !== undefined);
}

/** How long after its time an episode is mature. */
export function maturity({ followUp }: CohortConfig): number {
  return followUp ? followUp.to + followUp.grace : 0;
}

/**
 * The longest that an episode stays in its window. Infinity for a cumulative window, which evicts by count.
 */
export function lifetime(cohort: CohortConfig): number {
  const { window } = cohort;
  if (window.type === "cumulative") return Infinity;
  return window.size + Math.max(window.type === "tumbling" ? window.grace : 0, maturity(cohort));
}

/** How far before an episode's time the variable looks, beyond the episode's own facts. */
export function lookBack({ during, scope, recent }: Variable): number {
  if (during) return Math.max(0, -during[0]);
  return scope === "patient" ? (recent ?? Infinity) : 0;
}
