import type { ModelTerm } from "./regression/design/terms.js";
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

type FilledValues = readonly (Pick<ImputedCell, "value"> | null)[];

function linearSum(
  { intercept, estimates }: LinearPredictor,
  terms: readonly ModelTerm[],
  x: Float64Array,
  cells: FilledValues,
): number {
  let sum = intercept;
  for (let j = 0; j < estimates.length; j++) {
    const { column, level, isMeasured } = terms[j]!;
    const cell = cells[column];
    let value = x[column]!;
    if (isMeasured) value = Number.isFinite(value) ? 1 : 0;
    else if (cell) value = cell.value;
    sum += estimates[j]! * (level < 0 ? value : value === level ? 1 : 0);
  }
  return sum;
}

/** From the published values, so that anyone can work it out again from the coefficients. */
export function predict(predictor: Predictor, x: Float64Array, cells: FilledValues): number {
  const { family, terms, survival } = predictor;
  const sum = linearSum(predictor, terms, x, cells);
  if (family === "linear") return sum;
  if (family === "logistic") return 1 / (1 + Math.exp(-sum));
  if (!survival) return Number.NaN;
  const { steps, competing } = survival;
  return cumulativeIncidence(steps, sum, competing ? linearSum(competing, terms, x, cells) : 0);
}
