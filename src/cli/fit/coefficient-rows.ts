import type { Coefficient, Family, FitSummary } from "../../estimator/types.js";
import type { TableFit } from "../../library/fit-design.js";
import type { TableTerm } from "../../tables/terms.js";
import { figure, percent, probability, ratio } from "./spelling.js";

const MOSTLY_IMPUTED = 0.5;

export const EFFECT_NAMES: Readonly<Record<Family, string>> = {
  linear: "Effect",
  logistic: "Odds ratio",
  cox: "Hazard ratio",
};

/** A coefficient as a reader needs it. */
export interface CoefficientRow {
  readonly coefficient: Coefficient;
  readonly term: TableTerm;
  /** What the effect compares: `per mg/dL`, `per log unit`, `vs F`. */
  readonly contrast: string;
  readonly isMostlyImputed: boolean;
  /** The effect and its interval: an odds or a hazard ratio in those families. */
  readonly effect: { readonly value: number; readonly low: number; readonly high: number } | null;
}

function contrastOf({ kind, covariate: { levels, unit, isLog } }: TableTerm): string {
  if (kind === "measured") return "vs not measured";
  if (levels) return `vs ${levels[0]}`;
  return isLog ? `per log ${unit ?? "unit"}` : `per ${unit ?? "unit"}`;
}

export function coefficientRows({ summary, terms }: TableFit): CoefficientRow[] {
  const shown = summary.family === "linear" ? Number : Math.exp;
  return summary.coefficients.map((coefficient, k) => {
    const { effect, missingRate } = coefficient;
    const term = terms[k]!;
    return {
      coefficient,
      term,
      contrast: contrastOf(term),
      isMostlyImputed: missingRate >= MOSTLY_IMPUTED,
      effect: effect && { value: shown(effect.value), low: shown(effect.low), high: shown(effect.high) },
    };
  });
}

/** The headings of `figuresOf`. The status page has the same words. */
export function headingsOf(family: Family): string[] {
  return [EFFECT_NAMES[family], "95% interval", "p", "q", "Estimate", "Standardised", "Selected", "Imputed"];
}

export const isWeak = ({ warnings }: FitSummary): boolean =>
  warnings.some((warning) => warning.startsWith("weak-model:"));

/** The interval comes as its two ends. */
export function figuresOf(
  { coefficient, effect }: CoefficientRow,
  summary: FitSummary,
): (string | string[])[] {
  const { estimate, standardized, selected, selectionFrequency, missingRate } = coefficient;
  const spell = (value: number): string =>
    (summary.family === "linear" ? figure : ratio)(value, effect!.high - effect!.low);
  const tests = coefficient.effect
    ? [coefficient.effect.p, coefficient.effect.q].map(probability)
    : ["-", "-"];
  return [
    ...(effect ? [spell(effect.value), [spell(effect.low), spell(effect.high)]] : ["-", ["cannot tell"]]),
    ...tests,
    figure(estimate),
    selected ? standardized.toFixed(3) : "0",
    isWeak(summary) ? "-" : percent(selectionFrequency),
    percent(missingRate),
  ];
}
