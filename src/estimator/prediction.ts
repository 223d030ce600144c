import type { ModelTerm } from "./terms/terms.js";
import type { Family, ImputedCell } from "./types.js";

/** On the covariates' own scales. */
export interface LinearPredictor {
  readonly intercept: number;
  /** By term. */
  readonly estimates: readonly number[];
}

/** The two baseline hazards up to the horizon, step by step. */
export interface HazardSteps {
  readonly event: readonly number[];
  readonly competing: readonly number[];
}

/** The fitted model as plain data. */
export interface Predictor extends LinearPredictor {
  readonly family: Family;
  readonly terms: readonly ModelTerm[];
  /** For Cox with a horizon. */
  readonly survival: { readonly steps: HazardSteps; readonly competing: LinearPredictor | null } | null;
}

/** The fitted episode with the greatest hazard has a predictor of 0. One far above it must not overflow. */
const GREATEST_LOG_HAZARD = 100;

/** The chance that the event comes first, and by the horizon: Aalen and Johansen's sum. */
function cumulativeIncidence(
  { event, competing }: HazardSteps,
  logHazard: number,
  logCompeting: number,
): number {
  const ofEvent = Math.exp(Math.min(logHazard, GREATEST_LOG_HAZARD));
  const ofCompeting = Math.exp(Math.min(logCompeting, GREATEST_LOG_HAZARD));
  let risk = 0;
  let remaining = 1;
  for (let step = 0; step < event.length; step++) {
    const own = ofEvent * event[step]!;
    const either = own + ofCompeting * competing[step]!;
    if (either === 0) continue;
    const leaving = -remaining * Math.expm1(-either);
    risk += leaving * (own / either);
    remaining -= leaving;
  }
  return Math.min(1, risk);
}

/** From the published values, so that anyone can work it out again from the coefficients. */
export function predict(
  predictor: Predictor,
  x: Float64Array,
  cells: readonly (Pick<ImputedCell, "value"> | null)[],
): number {
  const { family, terms, survival } = predictor;
  const apply = ({ intercept, estimates }: LinearPredictor): number => {
    let sum = intercept;
    for (let j = 0; j < estimates.length; j++) {
      const { column, level, isMeasured } = terms[j]!;
      const value = isMeasured ? Number(Number.isFinite(x[column])) : (cells[column]?.value ?? x[column]!);
      sum += estimates[j]! * (level < 0 ? value : Number(value === level));
    }
    return sum;
  };
  if (family === "linear") return apply(predictor);
  if (family === "logistic") return 1 / (1 + Math.exp(-apply(predictor)));
  if (!survival) return Number.NaN;
  return cumulativeIncidence(
    survival.steps,
    apply(predictor),
    survival.competing ? apply(survival.competing) : 0,
  );
}
