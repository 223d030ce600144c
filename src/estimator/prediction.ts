import { type Curve, curveAt } from "../model/curve.js";
import { cumulativeIncidence, type HazardSteps } from "../model/hazards.js";
import type { ModelTerm } from "./regression/design/terms.js";
import type { Family, ImputedCell } from "./types.js";

/** Coefficients for the covariates after their transforms, and before they are standardised. */
export interface LinearPredictor {
  readonly intercept: number;
  /** By term. */
  readonly estimates: readonly number[];
  /** Each term's curve, if it has one. The curve's value replaces the estimate times the covariate. */
  readonly curves?: readonly (Curve | null)[] | undefined;
}

/** The fitted model as plain data. */
export interface Predictor extends LinearPredictor {
  readonly family: Family;
  readonly terms: readonly ModelTerm[];
  /** For Cox with a horizon. */
  readonly survival: { readonly steps: HazardSteps; readonly competing: LinearPredictor | null } | null;
}

type FilledValues = readonly (Pick<ImputedCell, "value"> | null)[];

function linearSum(
  { intercept, estimates, curves }: LinearPredictor,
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
    const curve = curves?.[j];
    if (curve) sum += curveAt(curve, value);
    else sum += estimates[j]! * (level < 0 ? value : value === level ? 1 : 0);
  }
  return sum;
}

/**
 * The `prediction` of an imputed record. It comes from the published values, which donors helped to fill, so that
 * anyone can work it out again from the coefficients. Forecasts come from the saved model instead.
 */
export function predict(predictor: Predictor, x: Float64Array, cells: FilledValues): number {
  const { family, terms, survival } = predictor;
  const sum = linearSum(predictor, terms, x, cells);
  if (family === "linear") return sum;
  if (family === "logistic") return 1 / (1 + Math.exp(-sum));
  if (!survival) return Number.NaN;
  const { steps, competing } = survival;
  return cumulativeIncidence(steps, sum, competing ? linearSum(competing, terms, x, cells) : 0);
}
