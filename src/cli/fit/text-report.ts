import type { TableFit } from "../../library/fit-design.js";
import { coefficientRows, figuresOf, headingsOf } from "./coefficient-rows.js";
import { figure } from "./figures.js";
import {
  countsSentence,
  eventSentence,
  isWeak,
  leftOutLines,
  methodSentence,
  notesOn,
  outcomeTitle,
  WEAK_MODEL,
} from "./wording.js";

/** A column's name or a level must not steer the terminal. */
export const printable = (text: string): string => text.replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]+/gu, " ");

function coefficientTable(fitted: TableFit): string[] {
  const { family, intercept } = fitted.summary;
  const headings = ["Covariate", ...headingsOf(family), "Contrast"];
  const rows = [
    headings,
    ...coefficientRows(fitted).map((row) => [
      printable(row.coefficient.name),
      ...figuresOf(row, family),
      row.contrast + (row.isMostlyImputed ? " (mostly imputed)" : ""),
    ]),
  ];
  if (family !== "cox")
    rows.push(
      headings.map((name, k) => (k === 0 ? "(intercept)" : name === "Estimate" ? figure(intercept) : "")),
    );
  const widths = headings.map((_, k) => rows.reduce((most, row) => Math.max(most, row[k]!.length), 0));
  const align = (cell: string, k: number): string =>
    k === 0 || k === headings.length - 1 ? cell.padEnd(widths[k]!) : cell.padStart(widths[k]!);
  return rows.map((row) => row.map(align).join("  ").trimEnd());
}

export function textReport(fitted: TableFit): string {
  const { design, summary } = fitted;
  const section = (title: string, lines: readonly string[]): string[] =>
    lines.length > 0 ? ["", title, ...lines.map((line) => `  ${line}`)] : [];
  return [
    `${outcomeTitle(design.outcome)}: ${countsSentence(fitted)}`,
    ...(design.outcome.event ? [eventSentence(design.outcome)] : []),
    methodSentence(fitted),
    ...(isWeak(summary) ? ["", WEAK_MODEL] : []),
    "",
    ...coefficientTable(fitted),
    ...section("Left out", leftOutLines(design.leftOut)),
    ...section("Warnings", summary.warnings),
    ...section("Notes", notesOn(fitted)),
  ]
    .map(printable)
    .join("\n");
}
