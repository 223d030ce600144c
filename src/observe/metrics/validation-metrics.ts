import type { Scores } from "../../validation/types.js";
import { aucError, slopeError } from "../readings/score-errors.js";
import { forEach, type GroupAt, type Metric } from "./metric.js";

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

const ofAll = forEach(({ update }) => update?.validation && [update.validation]);
const ofBin = forEach(({ update }) => update?.validation?.calibration, { bin: (_, i) => String(i + 1) });
const ofSubgroup = forEach(({ update }) => update?.validation?.subgroups, {
  variable: ({ variable }) => variable,
  level: ({ level }) => level,
});

export const VALIDATION_METRICS: readonly Metric<GroupAt>[] = [
  ...SCORES.map(([suffix, help, field]) => ofAll(`sprime_validation_${suffix}`, help, (all) => all[field])),
  ofAll("sprime_validation_expected_events", "Sum of the forecast risks", (all) => all.expectedEvents),
  ofAll("sprime_validation_auc_standard_error", "Approximate standard error of the AUC", aucError),
  ofAll("sprime_validation_calibration_slope_standard_error", "The same of the slope", slopeError),
];

/** Validation by bin and by subgroup. */
export const BREAKDOWN_METRICS: readonly Metric<GroupAt>[] = [
  ofBin("sprime_calibration_episodes", "Episodes in a bin of like forecasts", (bin) => bin.patients),
  ofBin("sprime_calibration_forecast", "Their mean forecast", (bin) => bin.forecast),
  ofBin("sprime_calibration_observed", "Their mean outcome", (bin) => bin.observed),
  ...SCORES.map(([suffix, help, field]) =>
    ofSubgroup(`sprime_subgroup_${suffix}`, help, (one) => one[field]),
  ),
];
