import { BIOMARKERS } from "./hospital-biomarkers.js";
import type { SimulatedStay } from "./hospital-patient.js";
import type { Draws } from "./paper-random.js";

/** A death comes in these days after admission. Earlier stays count for `lookBackDays`. */
export const DEATH = { fromDay: 1, toDay: 30, lookBackDays: 365 } as const;

/** The log odds of death in an average patient's first stay. */
const BASE_LOG_ODDS = -2.4;
const LOG_ODDS: Readonly<Record<string, number>> = {
  age: 0.04,
  urea: 0.6,
  platelets: -0.6,
  lactate: 0.9,
  albumin: -0.7,
  earlier_stays: 0.4,
};
const RETURN_RATE = 0.35;
const MEAN_DAYS_AT_HOME = 20;

/** A covariate's true effect on death, per unit after its transform. */
export const trueLogOdds = (covariate: string): number => LOG_ODDS[covariate] ?? 0;

export function riskOfDeath({ deviations }: SimulatedStay, earlierStays: number): number {
  let logOdds = BASE_LOG_ODDS + trueLogOdds("earlier_stays") * earlierStays;
  for (const [i, { name }] of BIOMARKERS.entries()) logOdds += trueLogOdds(name) * deviations[i]!;
  return 1 / (1 + Math.exp(-logOdds));
}

/** Null for a patient who lives. Most deaths come early. */
export function dayOfDeath(
  draws: Draws,
  admitted: number,
  stay: SimulatedStay,
  earlierStays: number,
): number | null {
  if (draws.uniform() >= riskOfDeath(stay, earlierStays)) return null;
  return admitted + DEATH.fromDay + (DEATH.toDay - DEATH.fromDay) * draws.uniform() ** 2;
}

/**
 * The day of readmission, or null. It is never within the follow-up, so that each death belongs to one stay
 * and the true effects are exact.
 */
export function dayOfReturn(draws: Draws, admitted: number): number | null {
  if (draws.uniform() >= RETURN_RATE) return null;
  return admitted + DEATH.toDay - MEAN_DAYS_AT_HOME * Math.log(draws.uniform());
}
