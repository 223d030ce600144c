import type { Config } from "../../config/schema.js";
import { ATTRITION_REASONS, type AttritionReason } from "../../core/outcomes/attrition.js";
import type { CoefficientUpdate, GroupStatus } from "../../core/outputs.js";
import { FEWEST_OUTCOMES } from "../../core/training/trainer.js";
import type { ReplayReport } from "../../files/replay/replay.js";
import type { Tally } from "../../observe/tally.js";
import { plural } from "../../plural.js";
import { isMostlyImputed } from "../../report/words/coefficient-columns.js";
import type { Validation } from "../../validation/types.js";

const STRONGEST_SHOWN = 5;
const FAILURES_SHOWN = 10;

/** A group's last model, or why it has none. */
export function groupLines(config: Config, status: GroupStatus): string[] {
  const { cohort, group, update, patients, withOutcome } = status;
  const name = group === null ? cohort : `${cohort} ${JSON.stringify(group)}`;
  const notFitted = (update ?? status).attrition.map(
    ({ reason, episodes }) =>
      `${episodes} not fitted (${reason}): ${ATTRITION_REASONS[reason as AttritionReason]}`,
  );
  if (!update) {
    const { minPatients } = config.cohorts.find((other) => other.name === cohort)!;
    return [
      `${name}: no model. The last window has ${plural(patients, "episode")}, ${withOutcome} with an outcome; ` +
        `minPatients is ${minPatients}, and at least ${FEWEST_OUTCOMES} need an outcome`,
      ...notFitted,
    ];
  }
  const rows = update.rows === update.patients ? "" : ` in ${plural(update.rows, "row")}`;
  const events = update.events === null ? "" : `, ${plural(update.events, "event")}`;
  return [
    `${name}: version ${update.version}, ${plural(update.patients, "episode")}${rows}, ${update.withOutcome} with an outcome${events}, ` +
      `cross-validated ${fitOf(update)}`,
    ...notFitted,
    ...(update.validation ? [validationLine(update.validation), ...alertLines(update.validation)] : []),
    `largest standardised estimates: ${strongest(update).join(", ") || "none"}`,
    ...update.warnings.map((warning) => `Warning: ${warning}`),
  ];
}

function fitOf({ family, r2, auc, concordance }: CoefficientUpdate): string {
  const scores = { linear: ["R²", r2], logistic: ["AUC", auc], cox: ["concordance", concordance] } as const;
  const [name, score] = scores[family];
  return `${name} ${score?.toFixed(3) ?? "unknown"}`;
}

function validationLine({ rows, auc, r2, calibrationSlope, observedOverExpected }: Validation): string {
  const scores = {
    AUC: auc,
    "R²": r2,
    "calibration slope": calibrationSlope,
    "observed over expected": observedOverExpected,
  };
  const known = Object.entries(scores).flatMap(([name, score]) =>
    score === null ? [] : `${name} ${score.toFixed(3)}`,
  );
  return `${plural(rows, "forecast")} against what happened: ${known.join(", ")}`;
}

function alertLines({ alerts: scores }: Validation): string[] {
  if (!scores) return [];
  const { alerts, perDay, precision, sensitivity, leadHours } = scores;
  const parts = [
    perDay === null ? "" : `${perDay.toFixed(1)} a day`,
    precision === null ? "" : `${Math.round(100 * precision)}% right`,
    sensitivity === null ? "" : `${Math.round(100 * sensitivity)}% of events caught`,
    leadHours === null ? "" : `a median of ${leadHours.toFixed(1)} hours ahead`,
  ];
  return [[plural(alerts, "alert"), ...parts.filter(Boolean)].join(", ")];
}

function strongest({ coefficients }: CoefficientUpdate): string[] {
  return coefficients
    .filter(({ selected }) => selected)
    .sort((a, b) => Math.abs(b.standardized) - Math.abs(a.standardized))
    .slice(0, STRONGEST_SHOWN)
    .map(({ name, standardized, missingRate }) => {
      return `${name} ${standardized.toFixed(3)}${isMostlyImputed({ missingRate }) ? " (mostly imputed)" : ""}`;
    });
}

/** What was left out, and what was written. */
export function closingLines(
  { monitor: { tally }, counts, failures, losses, isWritten, reportName }: ReplayReport,
  out: string,
): string[] {
  const byCode = [...tally.deadLetters]
    .flatMap(([code, count]) => (count > 0 ? `${code} ${count}` : []))
    .join(", ");
  const forecasts = counts.forecasts > 0 ? `, ${plural(counts.forecasts, "forecast")}` : "";
  const written = `Wrote ${plural(counts.coefficients, "coefficient update")}, ${plural(counts.imputed, "imputed record")}${forecasts} and ${reportName} to ${out}`;
  return [
    ...Array.from(failures, (cause) => `Warning: a refit gave no model in ${cause}`).slice(0, FAILURES_SHOWN),
    ...[...losses].flatMap(([cohort, own]) =>
      own.map(({ what, count }) => `Left out of ${cohort}. ${what}: ${count}`),
    ),
    ...unusedLines(tally),
    `${plural(counts["dead-letters"], "dead letter")}${byCode && ` (${byCode})`}`,
    `Read ${plural(tally.messages.total, "message")}. ${isWritten ? written : `The earlier results in ${out} stay as they were`}`,
  ];
}

function unusedLines({ rejected, unknownCodes }: Tally): string[] {
  const total = [...rejected.values()].reduce((sum, reasons) => sum + reasons.total, 0);
  if (total + unknownCodes === 0) return [];
  return [
    `${plural(total, "value")} rejected, ${unknownCodes} with a code that no variable names; \`sprime inspect\` lists them`,
  ];
}
