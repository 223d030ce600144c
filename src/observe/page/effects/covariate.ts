import { type Child, element, imputedMark } from "../parts/dom.js";
import type { CoefficientView, ModelView } from "../parts/view.js";

export const givesRatios = ({ family }: ModelView): boolean => family !== "linear";

/** A covariate's name with what its effect compares, and the mark of one that is mostly imputed. */
export function covariateName({ name, contrast, isMostlyImputed }: CoefficientView): Child[] {
  return [name, " ", element("small", "", contrast), isMostlyImputed && imputedMark()];
}

/** The surest first. A covariate that is mostly imputed comes after all that were mostly measured. */
export function ranked(coefficients: readonly CoefficientView[]): CoefficientView[] {
  const sureness = ({ effect }: CoefficientView): number =>
    effect ? Math.abs(effect.value) / (effect.high - effect.low) : -1;
  return coefficients.toSorted(
    (a, b) =>
      +a.isMostlyImputed - +b.isMostlyImputed ||
      sureness(b) - sureness(a) ||
      Math.abs(b.standardized) - Math.abs(a.standardized),
  );
}
