import type { CoefficientUpdate } from "../../core/outputs.js";
import { MONITORING } from "../../simulate/hospital-vital-signs.js";

const share = (value: number | null): string => `${Math.round(100 * (value ?? 0))}%`;

/** Sums up a repeated cohort's alerts: how many a day, how many were right, and how early they came. */
export function alertSummary({ cohort, patients, validation }: CoefficientUpdate): string {
  const lines = [`${cohort}: a forecast every ${MONITORING.everyHours} hours in ${patients} monitored stays`];
  if (validation?.alerts && validation.auc !== null) {
    const { perDay, precision, sensitivity, leadHours } = validation.alerts;
    const lead = leadHours === null ? "" : `, a median of ${leadHours.toFixed(1)} hours ahead`;
    lines.push(
      `Of ${validation.rows} forecasts made beforehand: AUC ${validation.auc.toFixed(2)}`,
      `${(perDay ?? 0).toFixed(1)} alerts a day. Sepsis followed ${share(precision)} of them within ` +
        `${MONITORING.warningHours} hours, and they foretold ${share(sensitivity)} of the cases${lead}`,
    );
  }
  return ["", ...lines, ""].join("\n");
}
