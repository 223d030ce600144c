import type { CohortConfig } from "../../config/sections/cohort-schema.js";
import { lifetime } from "../../config/spans.js";

export interface WindowBounds {
  readonly windowStart: number;
  readonly windowEnd: number;
}

export function periodStart(time: number, size: number): number {
  return Math.floor(time / size) * size;
}

/**
 * The stream time at which a row of this time leaves its window. Infinity for a cumulative window, which
 * evicts by count.
 */
export function closesAt(cohort: CohortConfig, time: number): number {
  const { window } = cohort;
  return (window.type === "tumbling" ? periodStart(time, window.size) : time) + lifetime(cohort);
}

/** Like `closesAt`, for an episode, which stays for as long as its last possible row does. */
export function episodeClosesAt(cohort: CohortConfig, time: number): number {
  return closesAt(cohort, time + (cohort.repeat?.for ?? 0));
}

/** The first stream time after this one at which a tumbling window closes; Infinity for other windows. */
export function nextClosing(cohort: CohortConfig, time: number): number {
  const { window } = cohort;
  if (window.type !== "tumbling") return Infinity;
  return closesAt(cohort, time - lifetime(cohort) + window.size);
}

export function episodeLifetime(cohort: CohortConfig): number {
  return lifetime(cohort) + (cohort.repeat?.for ?? 0);
}
