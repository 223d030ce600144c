import type { TableFit } from "../../library/fit-design.js";
import { headingsOf } from "../../report/words/coefficient-columns.js";
import { figure } from "../../report/words/numbers.js";
import { alignedLines } from "../terminal/aligned-lines.js";
import { printable } from "../terminal/printable.js";
import { coefficientRows } from "./coefficient-rows.js";
import { leftOutLines, notesOn, openingSentences, outcomeTitle, weakModelNotice } from "./wording.js";

function coefficientTable(fitted: TableFit): string[] {
  const { summary } = fitted;
  const coefficients = coefficientRows(fitted);
  const figures = coefficients.map((row) => row.figures);
  const endWidth = figures.reduce((most, [, ends]) => Math.max(most, ends![1]?.length ?? 0), 0);
  const cell = (shown: string | string[]): string =>
    typeof shown === "string" ? shown : shown.map((end) => end.padStart(endWidth)).join("  ");
  const headings = ["Covariate", ...headingsOf(summary.family), "Contrast"];
  const rows = [
    headings,
    ...coefficients.map(({ coefficient, contrast, isMostlyImputed }, k) => [
      printable(coefficient.name),
      ...figures[k]!.map(cell),
      isMostlyImputed ? `${contrast} (mostly imputed)` : contrast,
    ]),
  ];
  const intercept = headings.map((name) => (name === "Estimate" ? figure(summary.intercept) : ""));
  if (summary.family !== "cox") rows.push(intercept.with(0, "(intercept)"));
  return alignedLines(rows, (column) => column === 0 || column === headings.length - 1, "  ");
}

export function textReport(fitted: TableFit): string {
  const { design, summary } = fitted;
  const [counts, ...opening] = openingSentences(fitted);
  const section = (title: string, lines: readonly string[]): string[] =>
    lines.length > 0 ? ["", title, ...lines.map((line) => `  ${line}`)] : [];
  return [
    `${outcomeTitle(design.outcome)}: ${counts}`,
    ...opening,
    ...weakModelNotice(summary).flatMap((sentence) => ["", sentence]),
    "",
    ...coefficientTable(fitted),
    ...section("Left out", leftOutLines(design.leftOut)),
    ...section("Warnings", summary.warnings),
    ...section("Notes", notesOn(fitted)),
  ]
    .map(printable)
    .join("\n");
}
