import type { Coefficient, FitSummary } from "../../estimator/types.js";
import type { TableFit } from "../../library/fit-design.js";
import {
  asReported,
  figuresOf,
  isMostlyImputed,
  isWeakModelWarning,
} from "../../report/words/coefficient-columns.js";
import type { TableTerm } from "../../tables/terms.js";

/** One row of the table of coefficients. */
export interface CoefficientRow {
  readonly coefficient: Coefficient;
  readonly term: TableTerm;
  /** What the effect compares: `per mg/dL`, `per log unit`, `vs F`. */
  readonly contrast: string;
  readonly isMostlyImputed: boolean;
  /** The effect and its interval: an odds or a hazard ratio in those families. */
  readonly effect: { readonly value: number; readonly low: number; readonly high: number } | null;
  /** The row's formatted figures, one for each of `headingsOf`. */
  readonly figures: readonly (string | string[])[];
}

function contrastOf({ kind, covariate: { levels, unit, isLog } }: TableTerm): string {
  if (kind === "measured") return "vs not measured";
  if (levels) return `vs ${levels[0]}`;
  return isLog ? `per log ${unit ?? "unit"}` : `per ${unit ?? "unit"}`;
}

export const isWeak = ({ warnings }: FitSummary): boolean => warnings.some(isWeakModelWarning);

export function coefficientRows({ summary, terms }: TableFit): CoefficientRow[] {
  return summary.coefficients.map((coefficient, k) => ({
    coefficient,
    term: terms[k]!,
    contrast: contrastOf(terms[k]!),
    isMostlyImputed: isMostlyImputed(coefficient),
    effect: coefficient.effect && asReported(coefficient.effect, summary.family),
    figures: figuresOf(coefficient, summary.family, isWeak(summary)),
  }));
}
