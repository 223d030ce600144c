import type { SavedModel } from "../../model/saved-model.js";
import { plural } from "../../plural.js";
import { decimal, figure } from "../../report/words/numbers.js";
import type { ScoreInterval, Scores, ThresholdScores } from "../../validation/types.js";
import { eventSentence } from "../fit/wording.js";
import { alignedLines } from "../terminal/aligned-lines.js";
import { printable } from "../terminal/printable.js";
import type { TableValidation } from "./results.js";
import type { ScoredTable } from "./scored-table.js";

/** Each score's field, heading and number of decimals. */
const SCORES = [
  ["patients", "Rows", 0],
  ["events", "Events", 0],
  ["auc", "AUC", 3],
  ["concordance", "Concordance", 3],
  ["calibrationSlope", "Calibration slope", 2],
  ["observedOverExpected", "Observed/expected", 2],
  ["brier", "Brier", 3],
  ["r2", "R²", 3],
] as const;

function spelt(value: number | null, decimals: number, interval?: ScoreInterval | null): string {
  if (value === null) return "-";
  const ends = interval ? ` (${decimal(interval.low, decimals)} to ${decimal(interval.high, decimals)})` : "";
  return decimal(value, decimals) + ends;
}

const aligned = (rows: readonly (readonly string[])[]): string[] =>
  alignedLines(rows, (column) => column === 0, "  ");

function scoreTable(results: TableValidation): string[] {
  const columns = SCORES.filter(([field]) => results[field] !== null);
  const row = (who: string, scores: Scores): string[] => {
    const intervals = new Map(Object.entries(scores.intervals));
    return [
      printable(who),
      ...columns.map(([field, , decimals]) => spelt(scores[field], decimals, intervals.get(field))),
    ];
  };
  return aligned([
    ["Who", ...columns.map(([, heading]) => heading)],
    row("All", results),
    ...results.subgroups.map((subgroup) => row(`${subgroup.variable}=${subgroup.level}`, subgroup)),
  ]);
}

function thresholdTable(thresholds: readonly ThresholdScores[]): string[] {
  const rows = thresholds.map(({ above, flagged, sensitivity, precision, netBenefit }) => [
    String(above),
    ...[flagged, sensitivity, precision].map((share) => spelt(share, 3)),
    spelt(netBenefit, 4),
  ]);
  return aligned([["Risk of at least", "Flagged", "Sensitivity", "Precision", "Net benefit"], ...rows]);
}

function comparisonLines({ comparison }: TableValidation): string[] {
  if (!comparison) return [];
  const { column, auc, modelAuc, difference, patients } = comparison;
  return [
    `On ${plural(patients, "row")}, ${column} has an AUC of ${spelt(auc, 3)} and the model ${spelt(modelAuc, 3)}.`,
    `The model's less ${column}'s is ${spelt(difference.value, 3, difference)}.`,
  ];
}

export function recalibrationSentence({ id, parent, question }: SavedModel, path: string): string {
  const level =
    question.family === "cox" ? "new baseline hazards" : `the intercept ${figure(parent!.intercept)}`;
  return `Wrote the model ${id} to ${path}, with the slope ${figure(parent!.slope)} and ${level}. Validate it on other patients.`;
}

export function textReport({ outcome, horizon }: ScoredTable, results: TableValidation): string {
  const { modelId, patients, distinctPatients, thresholds, warnings } = results;
  const opening = [
    `${outcome.name}: the model ${modelId} on ${plural(patients, "row")} of ${plural(distinctPatients, "patient")}`,
    ...(outcome.event ? [eventSentence(outcome)] : []),
    ...(Number.isFinite(horizon) ? [`Risks are scored at the time ${horizon}, allowing for censoring`] : []),
  ];
  const parts = [
    opening,
    [...scoreTable(results), "Brackets hold 95% intervals."],
    comparisonLines(results),
    thresholds.length > 0 ? thresholdTable(thresholds) : [],
    warnings.length > 0 ? ["Warnings", ...warnings.map((warning) => `  ${warning}`)] : [],
  ];
  return parts.flatMap((lines) => (lines.length > 0 ? lines.map(printable).join("\n") : [])).join("\n\n");
}
