import type { Coefficient, Family } from "../../estimator/types.js";
import type { TableFit } from "../../library/fit-design.js";
import type { Term } from "../../tables/terms.js";
import { figure, percent, probability, ratio } from "./figures.js";

export const MOSTLY_IMPUTED = 0.5;

export const EFFECT_NAMES: Readonly<Record<Family, string>> = {
  linear: "Effect",
  logistic: "Odds ratio",
  cox: "Hazard ratio",
};

/** A coefficient as a reader needs it. */
export interface CoefficientRow {
  readonly coefficient: Coefficient;
  readonly term: Term;
  /** What the effect compares: `per mg/dL`, `per log unit`, `vs F`. */
  readonly contrast: string;
  readonly isMostlyImputed: boolean;
  /** The effect and its interval: an odds or a hazard ratio in those families. */
  readonly effect: { readonly value: number; readonly low: number; readonly high: number } | null;
}

function contrastOf({ kind, covariate: { levels, unit, isLog } }: Term): string {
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

export function figuresOf({ coefficient, effect }: CoefficientRow, family: Family): string[] {
  const { estimate, standardized, selected, selectionFrequency, missingRate } = coefficient;
  const spell = family === "linear" ? figure : ratio;
  const tests = coefficient.effect
    ? [coefficient.effect.p, coefficient.effect.q].map(probability)
    : ["-", "-"];
  return [
    ...(effect
      ? [spell(effect.value), `${spell(effect.low)} to ${spell(effect.high)}`]
      : ["-", "cannot tell"]),
    ...tests,
    figure(estimate),
    selected ? standardized.toFixed(3) : "0",
    percent(selectionFrequency),
    percent(missingRate),
  ];
}
