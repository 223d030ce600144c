// Approximate standard errors, by which an alert or a reader tells a change in a score from noise.
import type { CalibrationBin, Scores } from "../../core/outputs.js";

const finite = (value: number): number | null => (Number.isFinite(value) ? value : null);

/** Hanley and McNeil's (1982). */
export function aucError({ auc, events, patients }: Scores): number | null {
  if (auc === null || events === null) return null;
  const others = patients - events;
  const ofEvents = (events - 1) * (auc / (2 - auc) - auc ** 2);
  const ofOthers = (others - 1) * ((2 * auc ** 2) / (1 + auc) - auc ** 2);
  return finite(Math.sqrt((auc * (1 - auc) + ofEvents + ofOthers) / (events * others)));
}

/** Of the logarithm of observed over expected, with the events taken as binomial. */
export function logRatioError({ events, patients }: Scores): number | null {
  return events === null ? null : finite(Math.sqrt(1 / events - 1 / patients));
}

/** Only a linear model's forecasts have an R², and only the others' slope is in log odds. */
export function slopeError(scores: Scores, bins: readonly CalibrationBin[]): number | null {
  const { calibrationSlope: slope, r2, patients } = scores;
  if (slope === null) return null;
  if (r2 === null) return logOddsSlopeError(bins);
  // R² is at most the squared correlation that belongs here, so this errs on the wide side.
  return r2 > 0 ? Math.abs(slope) * Math.sqrt((1 - r2) / (r2 * patients)) : null;
}

/** From the information of a logistic regression, with each episode put at its bin's forecast. */
function logOddsSlopeError(bins: readonly CalibrationBin[]): number | null {
  let [weights, first, second] = [0, 0, 0];
  for (const { patients, forecast, observed } of bins) {
    const logOdds = Math.log(forecast / (1 - forecast));
    if (!Number.isFinite(logOdds)) continue;
    const weight = patients * observed * (1 - observed);
    weights += weight;
    first += weight * logOdds;
    second += weight * logOdds ** 2;
  }
  return finite(1 / Math.sqrt(second - first ** 2 / weights));
}
