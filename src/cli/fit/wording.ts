import type { FitSummary } from "../../estimator/types.js";
import type { TableFit } from "../../library/fit-design.js";
import { EFFECT_NAMES, estimateNote } from "../../report/words/coefficient-columns.js";
import { figure } from "../../report/words/numbers.js";
import { hasFractions } from "../../tables/columns/cells.js";
import { LEFT_OUT_REASONS } from "../../tables/columns/read-column.js";
import type { Covariate, LeftOut } from "../../tables/covariates.js";
import { inTableOrder, referencesOf } from "../../tables/design.js";
import type { TableOutcome } from "../../tables/outcome.js";
import { isWeak } from "./coefficient-rows.js";

/** Whole numbers that take no more values than this may be codes. */
const MOST_CODES = 6;
const FAMILY_NAMES = { linear: "Linear", logistic: "Logistic", cox: "Cox" } as const;

/** The columns that were left out, with one line for each reason. */
export function leftOutLines(leftOut: readonly LeftOut[]): string[] {
  return Object.entries(LEFT_OUT_REASONS).flatMap(([reason, words]) => {
    const columns = leftOut.filter((one) => one.reason === reason).map(({ column }) => column);
    return columns.length > 0 ? [`${columns.join(", ")} (${words})`] : [];
  });
}

export function eventSentence({ name, event, time }: TableOutcome): string {
  const competing = event?.competing ? `, and ${name} = ${event.competing} competes with it` : "";
  return `The event is ${name} = ${event?.value}${competing}${time ? `, with its time in the column ${time.name}` : ""}`;
}

export const outcomeTitle = ({ name, isLog }: TableOutcome): string => (isLog ? `log ${name}` : name);

function countsSentence({ summary, design }: TableFit): string {
  const { patients, withOutcome, events, completeCases } = summary;
  const rows = design.repeats > 0 ? `${patients} episodes of ${patients - design.repeats}` : patients;
  const happened = events === null ? "" : `, ${events} with the event`;
  return `${rows} patients, ${withOutcome} with an outcome${happened}, ${completeCases} with every covariate`;
}

export function methodSentence({ summary, options }: TableFit): string {
  const { family, lambda, r2, auc, concordance } = summary;
  const name = { 1: "lasso", 2: "ridge" }[options.gamma] ?? `bridge with gamma ${options.gamma}`;
  const penalty = options.penalty === "none" ? "no penalty" : `${name} at lambda ${figure(lambda)}`;
  const [score, value] = (
    { linear: ["R²", r2], logistic: ["AUC", auc], cox: ["concordance", concordance] } as const
  )[family];
  const scored = value === null ? "" : `; cross-validated ${score} ${value.toFixed(3)}`;
  return `${FAMILY_NAMES[family]} model, ${penalty}, ${options.imputation} imputation${scored}`;
}

/** What was fitted to whom, and how well it predicts. */
export function openingSentences(fitted: TableFit): string[] {
  const { outcome } = fitted.design;
  return [countsSentence(fitted), ...(outcome.event ? [eventSentence(outcome)] : []), methodSentence(fitted)];
}

/** The notice above the table, if the model predicts little or no better than one with no covariates. */
export function weakModelNotice(summary: FitSummary): string[] {
  if (!isWeak(summary)) return [];
  return [
    "This model predicts little or no better than one with no covariates, so what it selected may be chance.",
  ];
}

function mayBeCodes({ kind, values, min, max }: Covariate): boolean {
  return kind === "numeric" && max - min >= 2 && max - min < MOST_CODES && !hasFractions(values);
}

/** Notes on how the columns were modelled: reference levels, log scales, adjusters and possible codes. */
export function columnNotes({ design }: TableFit): string[] {
  const covariates = inTableOrder(design.covariates);
  const named = (test: (covariate: Covariate) => boolean): string =>
    covariates
      .filter(test)
      .map(({ name }) => name)
      .join(", ");
  const references = Object.entries(referencesOf(design)).map(([name, level]) => `${name}=${level}`);
  const [logs, kept, codes] = [named(({ isLog }) => isLog), named(({ isKept }) => isKept), named(mayBeCodes)];
  return [
    references.length > 0 && `Levels are compared with ${references.join(", ")}.`,
    logs !== "" && `On the log scale: ${logs}. One log unit is a 2.72-fold rise.`,
    design.outcome.isLog &&
      `Effects and estimates are changes in the natural logarithm of ${design.outcome.name}.`,
    kept !== "" && `Left alone by the penalty: ${kept}.`,
    codes !== "" && `Taken as quantities: ${codes}. Name any that are codes with --categorical.`,
  ].filter((note) => note !== false);
}

/** How to read the table of coefficients. */
export function notesOn(fitted: TableFit): string[] {
  const { family, lambda, coefficients } = fitted.summary;
  const curved = coefficients.filter(({ curve }) => curve).map(({ name }) => name);
  return [
    `${EFFECT_NAMES[family]} is the number to report. It has no penalty, is adjusted for the other covariates, and allows for the gaps.`,
    coefficients.length > 1 && "q is p corrected for the number of covariates tested.",
    estimateNote(family, lambda, "predictions"),
    lambda > 0 && "Selected is the share of half samples in which the penalty left the covariate in.",
    curved.length > 0 &&
      `Along curves: ${curved.join(", ")}. The table sums each up as a straight line. The report of --out draws them.`,
    ...columnNotes(fitted),
  ].filter((note) => note !== false);
}
