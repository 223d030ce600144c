import type { VariableStatus } from "../../core/outputs.js";
import type { Coefficient } from "../../estimator/types.js";
import type { WatchedGroup } from "../groups.js";
import type { Metric } from "./metric.js";

export interface GroupAt extends WatchedGroup {
  /** The schedule's clock at the scrape. */
  readonly now: number;
}

type Read<Source> = (source: Source) => number | null | undefined;

function ofGroup(name: string, help: string, read: Read<GroupAt>): Metric<GroupAt> {
  return { name, help, labels: [], read: (group) => [[read(group) ?? null]] };
}

function ofVariable(name: string, help: string, read: Read<VariableStatus>): Metric<GroupAt> {
  return {
    name,
    help,
    labels: ["variable"],
    read: ({ variables }) => variables.map((variable) => [read(variable) ?? null, variable.name]),
  };
}

function ofCoefficient(name: string, help: string, read: Read<Coefficient>): Metric<GroupAt> {
  return {
    name,
    help,
    labels: ["covariate"],
    read: ({ update }) => update?.coefficients.map((term) => [read(term) ?? null, term.name]) ?? [],
  };
}

const secondsSince = (time: number | null, now: number): number | null =>
  time === null ? null : Math.max(now - time, 0) / 1000;

/** Given for every group. Each also has the labels `cohort` and `group`. */
export const GROUP_METRICS: readonly Metric<GroupAt>[] = [
  ofGroup("sprime_window_patients", "Patients in the window", (group) => group.patients),
  ofGroup("sprime_window_patients_with_outcome", "Those with an outcome", (group) => group.withOutcome),
  ofGroup("sprime_window_patients_excluded", "Patients whom `where` keeps out", (group) => group.excluded),
  {
    name: "sprime_refits_total",
    help: "Refits done, full or incremental",
    labels: ["kind"],
    read: ({ refits }) => Object.entries(refits.done).map(([kind, count]) => [count, kind]),
  },
  ofGroup("sprime_refit_failures_total", "Refits that failed", ({ refits }) => refits.failed),
  ofGroup("sprime_refit_age_seconds", "Time since the last refit", ({ refitAt, now }) =>
    secondsSince(refitAt, now),
  ),
  ofGroup(
    "sprime_refit_overdue_seconds",
    "How long a refit has been owed; 0 when none is",
    ({ overdueSince, now }) => secondsSince(overdueSince, now) ?? 0,
  ),
  ofGroup("sprime_model_version", "Version of the last update", ({ update }) => update?.version),
  ofGroup("sprime_model_lambda", "Weight of the penalty", ({ update }) => update?.lambda),
  ofGroup("sprime_model_r2", "Cross-validated R squared", ({ update }) => update?.r2),
  ofGroup("sprime_model_complete_cases", "Patients with no gap", ({ update }) => update?.completeCases),
  ofGroup("sprime_model_warnings", "Warnings in the last update", ({ update }) => update?.warnings.length),
];

export const VARIABLE_METRICS: readonly Metric<GroupAt>[] = [
  ofVariable("sprime_missing_rate", "Share of the window that lacks a variable", (v) => v.missingRate),
  ofVariable("sprime_recent_missing_rate", "The same among the newest patients", (v) => v.recentMissingRate),
  ofVariable(
    "sprime_recent_shift",
    "The newest patients' mean less the others', in standard deviations",
    (v) => v.recentShift,
  ),
];

export const COEFFICIENT_METRICS: readonly Metric<GroupAt>[] = [
  ofCoefficient("sprime_coefficient", "Estimate per unit, after the transform", (c) => c.estimate),
  ofCoefficient("sprime_coefficient_low", "Lower end of its 95% interval", (c) => c.low),
  ofCoefficient("sprime_coefficient_high", "Upper end of its 95% interval", (c) => c.high),
  ofCoefficient("sprime_coefficient_standardized", "Standardized estimate", (c) => c.standardized),
  ofCoefficient("sprime_coefficient_selected", "1 if the model keeps it", (c) => Number(c.selected)),
  ofCoefficient(
    "sprime_coefficient_selection_frequency",
    "How often it is kept",
    (c) => c.selectionFrequency,
  ),
];
