/** The table of coefficients, as `sprime fit` and the pages both show it. */
import type { Coefficient, Effect, Family } from "../../estimator/types.js";
import { decimal, figure, percent, pValue, ratio } from "./numbers.js";

const MOSTLY_IMPUTED = 0.5;
const SURE_BELOW_Q = 0.05;
const LINK_SCALES = { linear: "", logistic: " in log odds", cox: " in log hazard" } as const;

export const NO_FIGURE = "-";
export const EFFECT_NAMES = { linear: "Effect", logistic: "Odds ratio", cox: "Hazard ratio" } as const;

/** A figure with its 95% interval. */
export type BoundedValue = Pick<Effect, "value" | "low" | "high">;

export type PenalisedCoefficient = Pick<Coefficient, "estimate" | "standardized" | "selectionFrequency">;
type ShownCoefficient = PenalisedCoefficient & Pick<Coefficient, "missingRate" | "effect">;

export const isMostlyImputed = ({ missingRate }: Pick<Coefficient, "missingRate">): boolean =>
  missingRate >= MOSTLY_IMPUTED;

/** The plots draw such an effect as a hollow point. */
export const mayBeChance = ({ effect }: Pick<ShownCoefficient, "effect">): boolean =>
  (effect?.q ?? 1) >= SURE_BELOW_Q;
export const HOLLOW_NOTE = `A hollow point may be chance: its q is ${SURE_BELOW_Q} or more.`;

/** Whether a warning says that the model does no better than one with no covariates. */
export const isWeakModelWarning = (warning: string): boolean => warning.startsWith("weak-model:");

/** An odds or a hazard ratio in those families. */
export function asReported({ value, low, high }: BoundedValue, family: Family): BoundedValue {
  const shown = family === "linear" ? Number : Math.exp;
  return { value: shown(value), low: shown(low), high: shown(high) };
}

export function headingsOf(family: Family): string[] {
  return [EFFECT_NAMES[family], "95% interval", "p", "q", "Estimate", "Standardised", "Selected", "Imputed"];
}

/** The effect, the two ends of its interval, p and q. */
export function effectFigures(
  effect: ShownCoefficient["effect"],
  family: Family,
): [string, string[], string, string] {
  if (!effect) return [NO_FIGURE, ["cannot tell"], NO_FIGURE, NO_FIGURE];
  const { value, low, high } = asReported(effect, family);
  const spell = (one: number): string => (family === "linear" ? figure : ratio)(one, high - low);
  return [spell(value), [spell(low), spell(high)], pValue(effect.p), pValue(effect.q)];
}

/** Estimate, Standardised and Selected. */
export function penalisedFigures(
  { estimate, standardized, selectionFrequency }: PenalisedCoefficient,
  isWeak: boolean,
): [string, string, string] {
  return [
    figure(estimate),
    standardized === 0 ? "0" : decimal(standardized, 3),
    isWeak ? NO_FIGURE : percent(selectionFrequency),
  ];
}

/** One for each heading. */
export function figuresOf(
  coefficient: ShownCoefficient,
  family: Family,
  isWeak: boolean,
): (string | string[])[] {
  const { effect, missingRate } = coefficient;
  return [...effectFigures(effect, family), ...penalisedFigures(coefficient, isWeak), percent(missingRate)];
}

/** What Estimate and Standardised are. `uses` is what the model is used for. */
export function estimateNote(family: Family, lambda: number, uses: "forecasts" | "predictions"): string {
  const shrunk = lambda > 0 ? `, shrunk by the penalty (λ ${figure(lambda)})` : "";
  const scale = family === "linear" ? ", in standard deviations of the outcome" : "";
  return `Estimate is the coefficient${LINK_SCALES[family]} that ${uses} use${shrunk}. Standardised is the estimate for one standard deviation${scale}.`;
}
