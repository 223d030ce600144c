import type { CoefficientUpdate } from "../core/outputs.js";
import type { Coefficient, FitSummary, ModelOptions } from "../estimator/types.js";
import type { TableDesign } from "../tables/design.js";
import { type Covariate, LEFT_OUT_REASONS } from "../tables/read-column.js";

/** Whole numbers that take no more values than this may be codes. */
const MOST_CODES = 6;

/** A column's name or a level must not steer the terminal. */
export const printable = (text: string): string => text.replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]+/gu, " ");

function figure(value: number): string {
  const size = Math.abs(value);
  if (size === 0) return "0";
  if (size < 1e-4 || size >= 1e7) return value.toExponential(2);
  return size >= 100 ? value.toFixed(0) : value.toPrecision(3);
}

function percent(share: number): string {
  if (share > 0 && share < 0.01) return "<1%";
  return share < 1 && share > 0.99 ? ">99%" : `${Math.round(100 * share)}%`;
}

function coefficientRow(coefficient: Coefficient): string[] {
  const { name, estimate, low, high, standardized, selected, selectionFrequency, missingRate } = coefficient;
  const interval = [low, high].map((end) => (end === null ? "-" : figure(end)));
  const shares = [selectionFrequency, missingRate].map(percent);
  return [
    printable(name),
    figure(estimate),
    ...interval,
    selected ? standardized.toFixed(3) : "0",
    ...shares,
  ];
}

function coefficientTable({ coefficients, intercept }: FitSummary): string[] {
  const rows = [
    ["Covariate", "Estimate", "95% low", "95% high", "Standardized", "Selected", "Missing"],
    ...coefficients.map(coefficientRow),
    ["(intercept)", figure(intercept)],
  ];
  const widths = rows[0]!.map((_, k) => rows.reduce((most, row) => Math.max(most, row[k]?.length ?? 0), 0));
  return rows.map((row) =>
    row.map((cell, k) => (k === 0 ? cell.padEnd(widths[k]!) : cell.padStart(widths[k]!))).join("  "),
  );
}

/** One line a reason. */
export function leftOutLines({ leftOut }: TableDesign): string[] {
  return Object.entries(LEFT_OUT_REASONS).flatMap(([reason, words]) => {
    const columns = leftOut.filter((one) => one.reason === reason).map(({ column }) => column);
    return columns.length > 0 ? [`${columns.join(", ")} (${words})`] : [];
  });
}

function mayBeCodes({ kind, values, min, max }: Covariate): boolean {
  return (
    kind === "numeric" &&
    max - min >= 2 &&
    max - min < MOST_CODES &&
    !values.some((value) => Math.abs(value % 1) > 0)
  );
}

function notesOn({ covariates }: TableDesign, { lambda }: FitSummary): string[] {
  const references = covariates
    .filter(({ kind }) => kind === "categorical")
    .map(({ name, levels }) => `${name}=${levels![0]}`);
  const codes = covariates.filter(mayBeCodes).map(({ name }) => name);
  return [
    references.length > 0 && `Levels are compared with ${references.join(", ")}.`,
    codes.length > 0 &&
      `Taken as quantities: ${codes.join(", ")}. Name any that are codes with --categorical.`,
    lambda > 0 &&
      "The penalty shrinks the estimates, but not the intervals, so an estimate may lie off centre.",
    lambda > 0 && "Selected is the share of half samples in which the covariate was kept.",
  ].filter((note) => note !== false);
}

function methodOf({ penalty, gamma }: ModelOptions, lambda: number): string {
  if (penalty === "none") return "Least squares";
  const name = { 1: "Lasso", 2: "Ridge" }[gamma] ?? `Bridge with gamma ${gamma}`;
  return `${name} at lambda ${figure(lambda)}`;
}

export function reportOf(design: TableDesign, summary: FitSummary, model: ModelOptions): string {
  const { patients, withOutcome, completeCases, lambda, r2, warnings } = summary;
  const section = (title: string, lines: readonly string[]): string[] =>
    lines.length > 0 ? ["", title, ...lines.map((line) => `  ${line}`)] : [];
  const score = r2 === null ? "" : `; cross-validated R² ${r2.toFixed(3)}`;
  return [
    `${design.outcome.name}: ${patients} patients, ${withOutcome} with an outcome, ${completeCases} with every covariate`,
    `${methodOf(model, lambda)}, ${model.imputation} imputation${score}`,
    "",
    ...coefficientTable(summary),
    ...section("Left out", leftOutLines(design)),
    ...section("Warnings", warnings),
    ...section("Notes", notesOn(design, summary)),
  ]
    .map(printable)
    .join("\n");
}

/** A table has no window, so both its ends are the epoch. */
export function updateOf(design: TableDesign, summary: FitSummary): CoefficientUpdate {
  const guessed = design.leftOut.filter(({ reason }) => reason !== "ignored" && reason !== "identifier");
  return {
    cohort: design.outcome.name,
    group: null,
    version: 1,
    windowStart: 0,
    windowEnd: 0,
    final: true,
    ...summary,
    warnings: [
      ...summary.warnings,
      ...leftOutLines({ ...design, leftOut: guessed }).map((line) => `left-out: ${line}`),
    ],
    entered: summary.coefficients.filter(({ selected }) => selected).map(({ name }) => name),
    left: [],
    pending: 0,
    validation: null,
    attrition: [],
  };
}
