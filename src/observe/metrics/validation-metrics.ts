import { errorOf, LOG_SCALE } from "../../validation/intervals.js";
import type { Scores } from "../../validation/types.js";
import { aucError, slopeError } from "../readings/score-errors.js";
import { type Metric, metricsPer, type ScrapedGroup } from "./metric.js";

const SCORES: readonly (readonly [
  suffix: string,
  help: string,
  field: Exclude<keyof Scores, "intervals">,
])[] = [
  ["episodes", "Mature episodes whose forecasts are scored", "patients"],
  ["events", "Events among the scored episodes", "events"],
  ["auc", "AUC of the forecasts", "auc"],
  ["brier", "Brier score of the forecasts", "brier"],
  ["calibration_slope", "Slope of what happened on the forecasts; 1 is ideal", "calibrationSlope"],
  ["observed_over_expected", "Events over the sum of the forecast risks; 1 is ideal", "observedOverExpected"],
  ["r2", "Share of a number's variance that the forecasts explain", "r2"],
];

const ofGroup = metricsPer((group) => [group]);
const ofAll = metricsPer(({ update }) => update?.validation && [update.validation]);
const ofShadow = metricsPer(({ update }) => update?.shadowValidation && [update.shadowValidation]);
const ofAlerts = metricsPer(({ update }) => update?.validation?.alerts && [update.validation.alerts]);
const ofBin = metricsPer(({ update }) => update?.validation?.calibration, { bin: (_, i) => String(i + 1) });
const ofSubgroup = metricsPer(({ update }) => update?.validation?.subgroups, {
  variable: ({ variable }) => variable,
  level: ({ level }) => level,
});

function ratioError({ observedOverExpected: ratio, intervals }: Scores): number | null {
  const relative = errorOf(intervals?.observedOverExpected, LOG_SCALE);
  return ratio === null || relative === null ? null : ratio * relative;
}

/**
 * The expected number of episodes with an event. The sum of the risks differs from that where follow-up was
 * cut short, or where several rows look ahead to one event. So the sum is only a fallback, for when the
 * events are withheld or zero.
 */
function expectedEvents({ update, settings }: ScrapedGroup): number | null {
  const { events, observedOverExpected: ratio, expectedEvents: sum = null } = update?.validation ?? {};
  if (events && ratio) return events / ratio;
  const { repeat, followUp } = settings ?? {};
  const rowsPerEvent = repeat && followUp ? Math.ceil(Math.min(followUp.to, repeat.for) / repeat.every) : 1;
  return sum === null ? null : sum / rowsPerEvent;
}

export const VALIDATION_METRICS: readonly Metric<ScrapedGroup>[] = [
  ...SCORES.map(([suffix, help, field]) => ofAll(`sprime_validation_${suffix}`, help, (all) => all[field])),
  ofAll("sprime_validation_rows", "Forecasts that are scored", (all) => all.rows),
  ofAll(
    "sprime_validation_distinct_patients",
    "The patients whom they are for",
    (all) => all.distinctPatients,
  ),
  ofAll("sprime_validation_concordance", "Concordance of a Cox model's forecasts", (all) => all.concordance),
  ofGroup("sprime_validation_expected_events", "Events that the forecasts led one to expect", expectedEvents),
  ofAll("sprime_validation_auc_standard_error", "Standard error of the AUC", aucError),
  ofAll("sprime_validation_calibration_slope_standard_error", "Standard error of the slope", slopeError),
  ofAll(
    "sprime_validation_observed_over_expected_standard_error",
    "Standard error of that ratio",
    ratioError,
  ),
  ofAlerts("sprime_validation_alerts_per_day", "Alerts a day among the scored forecasts", (a) => a.perDay),
  ofAlerts(
    "sprime_validation_alert_precision",
    "Share of the alerts that an event followed",
    (a) => a.precision,
  ),
  ofAlerts(
    "sprime_validation_alert_sensitivity",
    "Share of the events that an alert foretold",
    (a) => a.sensitivity,
  ),
  ofAlerts(
    "sprime_validation_alert_lead_seconds",
    "Median time from the first such alert to its event",
    (a) => (a.leadHours === null ? null : 3600 * a.leadHours),
  ),
  ...SCORES.map(([suffix, help, field]) => ofShadow(`sprime_shadow_${suffix}`, help, (all) => all[field])),
  ofShadow("sprime_shadow_auc_standard_error", "Standard error of the shadow's AUC", aucError),
];

/** Validation by bin and by subgroup. */
export const BREAKDOWN_METRICS: readonly Metric<ScrapedGroup>[] = [
  ofBin("sprime_calibration_episodes", "Episodes in a bin of like forecasts", (bin) => bin.patients),
  ofBin("sprime_calibration_forecast", "Their mean forecast", (bin) => bin.forecast),
  ofBin("sprime_calibration_observed", "Their mean outcome", (bin) => bin.observed),
  ...SCORES.map(([suffix, help, field]) =>
    ofSubgroup(`sprime_subgroup_${suffix}`, help, (one) => one[field]),
  ),
];
