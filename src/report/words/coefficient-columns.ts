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

type ShownCoefficient = Pick<
  Coefficient,
  "estimate" | "standardized" | "selectionFrequency" | "missingRate"
> & {
  readonly effect: Omit<Effect, "se"> | null;
};

export const isMostlyImputed = ({ missingRate }: Pick<Coefficient, "missingRate">): boolean =>
  missingRate >= MOSTLY_IMPUTED;

/** The plots draw such an effect as a hollow point. */
export const mayBeChance = ({ effect }: Pick<ShownCoefficient, "effect">): boolean =>
  (effect?.q ?? 1) >= SURE_BELOW_Q;
export const HOLLOW_NOTE = `A hollow point may be chance: its q is ${SURE_BELOW_Q} or more.`;

/** Whether a warning says that the model does no better than one with no covariates. */
export const saysWeak = (warning: string): boolean => warning.startsWith("weak-model:");

/** An odds or a hazard ratio in those families. */
export function asReported({ value, low, high }: BoundedValue, family: Family): BoundedValue {
  const shown = family === "linear" ? Number : Math.exp;
  return { value: shown(value), low: shown(low), high: shown(high) };
}

export function headingsOf(family: Family): string[] {
  return [EFFECT_NAMES[family], "95% interval", "p", "q", "Estimate", "Standardised", "Selected", "Imputed"];
}

/** One for each heading. The interval comes as its two ends. */
export function figuresOf(
  coefficient: ShownCoefficient,
  family: Family,
  isWeak: boolean,
): (string | string[])[] {
  const { effect, estimate, standardized, selectionFrequency, missingRate } = coefficient;
  const penalised = [
    figure(estimate),
    standardized === 0 ? "0" : decimal(standardized, 3),
    isWeak ? NO_FIGURE : percent(selectionFrequency),
    percent(missingRate),
  ];
  if (!effect) return [NO_FIGURE, ["cannot tell"], NO_FIGURE, NO_FIGURE, ...penalised];
  const { value, low, high } = asReported(effect, family);
  const spell = (one: number): string => (family === "linear" ? figure : ratio)(one, high - low);
  return [spell(value), [spell(low), spell(high)], pValue(effect.p), pValue(effect.q), ...penalised];
}

/** What Estimate and Standardised are. `uses` is what the model is used for. */
export function estimateNote(family: Family, lambda: number, uses: "forecasts" | "predictions"): string {
  const shrunk = lambda > 0 ? `, shrunk by the penalty (λ ${figure(lambda)})` : "";
  const scale = family === "linear" ? ", in standard deviations of the outcome" : "";
  return `Estimate is the coefficient${LINK_SCALES[family]} that ${uses} use${shrunk}. Standardised is the estimate for one standard deviation${scale}.`;
}
