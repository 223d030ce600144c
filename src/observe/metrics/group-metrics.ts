import { ATTRITION_REASONS } from "../../core/outcomes/attrition.js";
import { type Metric, metricsPer, type ScrapedGroup } from "./metric.js";

const ofGroup = metricsPer((group) => [group]);
const ofModel = metricsPer(({ update }) => update && [update]);
const ofFamily = metricsPer(({ update }) => update && [update], { family: ({ family }) => family });
const ofRefits = metricsPer(({ refits }) => Object.entries(refits.done), { kind: ([kind]) => kind });
const ofWarnings = metricsPer(({ update }) => update && codesOf(update.warnings), { code: (code) => code });
const ofAttrition = metricsPer(attritionWithZeros, { reason: ({ reason }) => reason });

function codesOf(warnings: readonly string[]): string[] {
  return [...new Set(warnings.flatMap((warning) => /^[a-z-]+(?=:)/.exec(warning) ?? []))];
}

/** Gives every reason a count, zero if need be, so that a series is absent only where it is withheld. */
function attritionWithZeros({ attrition }: ScrapedGroup): ScrapedGroup["attrition"] {
  return Object.keys(ATTRITION_REASONS).map(
    (reason) => attrition.find((row) => row.reason === reason) ?? { reason, episodes: 0 },
  );
}

const secondsSince = (time: number | null, now: number): number | null =>
  time === null ? null : Math.max(now - time, 0) / 1000;

export const GROUP_METRICS: readonly Metric<ScrapedGroup>[] = [
  ofGroup("sprime_window_patients", "Episodes in the window", (group) => group.patients),
  ofGroup("sprime_window_patients_with_outcome", "Those that are fitted", (group) => group.withOutcome),
  ofGroup("sprime_window_patients_pending", "Those whose follow-up has not ended", (group) => group.pending),
  ofGroup("sprime_window_patients_excluded", "Episodes that `where` keeps out", (group) => group.excluded),
  ofAttrition("sprime_window_attrition", "Episodes that are not fitted", ({ episodes }) => episodes),
  ofRefits("sprime_refits_total", "Refits done, full or incremental", ([, count]) => count),
  ofGroup("sprime_refit_failures_total", "Refits that failed or ran out of time", (g) => g.refits.failed),
  ofGroup("sprime_refit_age_seconds", "Time since the last refit", (g) => secondsSince(g.refitAt, g.now)),
  ofGroup(
    "sprime_refit_overdue_seconds",
    "How long a refit has been owed; 0 when none is",
    ({ overdueSince, now }) => secondsSince(overdueSince, now) ?? 0,
  ),
  ofFamily("sprime_model_info", "Always 1. Its label is the model's family", () => 1),
  ofModel("sprime_model_version", "Version of the last update", ({ version }) => version),
  ofModel("sprime_model_lambda", "Weight of the penalty", ({ lambda }) => lambda),
  ofModel("sprime_model_rows", "Rows in the window, of which an episode may have many", ({ rows }) => rows),
  ofModel("sprime_model_events", "Events among the fitted episodes", ({ events }) => events),
  ofModel("sprime_model_r2", "Cross-validated R squared", ({ r2 }) => r2),
  ofModel("sprime_model_auc", "Cross-validated AUC of a logistic model", ({ auc }) => auc),
  ofModel("sprime_model_concordance", "Cross-validated concordance of a Cox model", (m) => m.concordance),
  ofModel("sprime_model_complete_cases", "Episodes with no gap", ({ completeCases }) => completeCases),
  ofModel("sprime_model_warnings", "Warnings in the last update", ({ warnings }) => warnings.length),
  ofWarnings("sprime_model_warning_info", "1 for each code among the last update's warnings", () => 1),
];
