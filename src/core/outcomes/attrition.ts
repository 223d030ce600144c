import type { Exclusion } from "../episodes/episode.js";
import type { Attrition } from "../outputs.js";
import type { PhasedRow } from "./outcome.js";
import type { PredictionTask } from "./prediction-task.js";

/** Why an episode is not fitted. Programs match on these codes: add to them, and never rename one. */
export const ATTRITION_REASONS = {
  where: "It does not meet the cohort's conditions",
  early_outcome: "The event came before the follow-up began",
  early_end: "The follow-up was ended before it began",
  lost: "The patient was lost to follow-up before the outcome was known",
  pending: "Its follow-up has not ended",
  no_outcome: "It has no value of the outcome",
  /** Only updates of format 2 have it. */
  awaits_forecast: "Its outcome was kept from the first model after a restart, which was to forecast it",
} as const;

export type AttritionReason = keyof typeof ATTRITION_REASONS;

/** The first reason that applies, or null for an episode that is fitted. */
export function whyNotFitted(
  { outcome }: PredictionTask,
  episode: PhasedRow & { readonly exclusion: Exclusion | null },
): AttritionReason | null {
  if (episode.exclusion) return episode.exclusion;
  if (!outcome.isFitted(episode)) return episode.phase === "mature" ? "no_outcome" : "pending";
  return null;
}

export function attritionOf(counts: ReadonlyMap<AttritionReason, number>): Attrition[] {
  return (Object.keys(ATTRITION_REASONS) as AttritionReason[])
    .map((reason) => ({ reason, episodes: counts.get(reason) ?? 0 }))
    .filter(({ episodes }) => episodes > 0);
}
