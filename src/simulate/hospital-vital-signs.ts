import type { LabResult } from "./hospital-patient.js";
import type { Draws } from "./paper-random.js";

/** Some patients have their vital signs taken several times a day, and are at risk of sepsis. */
export const MONITORING = { share: 0.2, days: 3, everyHours: 6, warningHours: 12 } as const;

/**
 * `rise` is how far the sign has moved by the onset of sepsis. `between` and `within` are standard deviations
 * between and within patients.
 */
export const VITAL_SIGNS = [
  { name: "heart_rate", code: "8867-4", mean: 84, between: 10, within: 7, rise: 20, decimals: 0 },
  { name: "breathing", code: "9279-1", mean: 18, between: 2.5, within: 2.5, rise: 6, decimals: 0 },
  { name: "temperature", code: "8310-5", mean: 37, between: 0.3, within: 0.35, rise: 0.8, decimals: 1 },
] as const;

const SEPSIS_RATE = 0.2;
/** The signs begin to move this long before the onset. */
const PRODROME_DAYS = 1;
const FIRST_ONSET_DAY = 0.5;

/** The bedside results of a stay that begins on `day`, up to any onset of sepsis. Most stays have none. */
export function simulateMonitoring(draws: Draws, day: number): LabResult[] {
  if (draws.uniform() >= MONITORING.share) return [];
  const { days, everyHours, warningHours } = MONITORING;
  const lastOnset = days + warningHours / 24;
  const isSeptic = draws.uniform() < SEPSIS_RATE;
  const onset = isSeptic ? FIRST_ONSET_DAY + (lastOnset - FIRST_ONSET_DAY) * draws.uniform() : Infinity;
  const levels = VITAL_SIGNS.map(({ mean, between }) => mean + between * draws.normal());
  const results: LabResult[] = [{ day, code: "monitored", value: 1 }];
  for (
    let taken = (everyHours / 24) * draws.uniform();
    taken < Math.min(days, onset);
    taken += everyHours / 24
  ) {
    const progress = Math.max(0, 1 - (onset - taken) / PRODROME_DAYS);
    for (const [i, { code, within, rise, decimals }] of VITAL_SIGNS.entries()) {
      const value = levels[i]! + rise * progress + within * draws.normal();
      results.push({ day: day + taken, code, value: Number(value.toFixed(decimals)) });
    }
  }
  return isSeptic ? [...results, { day: day + onset, code: "sepsis", value: 1 }] : results;
}
