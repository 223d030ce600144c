import type { AlertTimeline } from "./alerts.js";
import type { ScoredSample } from "./sample.js";
import { finite } from "./scores.js";
import { FEWEST_SCORED, type ThresholdScores } from "./types.js";

/** Round risks, so that no threshold is a patient's own forecast. */
const THRESHOLDS = [
  0.001, 0.002, 0.005, 0.01, 0.02, 0.03, 0.04, 0.05, 0.075, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.7,
  0.8, 0.9,
];

/**
 * Scores at each threshold in ascending order, the cohort's own among them. One that flags too few patients
 * is left out.
 */
export function thresholdScores(sample: ScoredSample, timeline: AlertTimeline | null): ThresholdScores[] {
  const { forecast, observed, weights, size, columns } = sample;
  const candidates = new Set([...THRESHOLDS, columns.alerts?.above ?? 0]);
  const descending = [...candidates].filter((above) => above > 0 && above < 1).sort((a, b) => b - a);
  let events = 0;
  for (let i = 0; i < size; i++) events += weights[i]! * observed[i]!;
  let [start, truePositives, falsePositives] = [size, 0, 0];
  const scores = descending.flatMap((above) => {
    for (; start > 0 && forecast[start - 1]! >= above; start--) {
      truePositives += weights[start - 1]! * observed[start - 1]!;
      falsePositives += weights[start - 1]! * (1 - observed[start - 1]!);
    }
    if (sample.distinctPatients(start, size, FEWEST_SCORED) < FEWEST_SCORED) return [];
    return {
      above,
      sensitivity: finite(Math.min(truePositives / events, 1)),
      precision: finite(truePositives / (truePositives + falsePositives)),
      flagged: (size - start) / size,
      netBenefit: (truePositives - (falsePositives * above) / (1 - above)) / size,
    };
  });
  scores.reverse();
  const alerts = timeline?.atThresholds(scores.map(({ above }) => above));
  return scores.map((one, i) => ({ ...one, ...(alerts?.[i] ?? { alertsPerDay: null, eventsCaught: null }) }));
}
