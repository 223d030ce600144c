import type { ImputedCell } from "./types.js";

/** The fitted model as plain data, on the covariates' own scales. */
export interface Predictor {
  readonly terms: readonly { readonly column: number; readonly level: number }[];
  readonly intercept: number;
  /** By term. */
  readonly estimates: readonly number[];
}

/** From the published values, so that anyone can work it out again from the coefficients. */
export function predict(
  { terms, intercept, estimates }: Predictor,
  x: Float64Array,
  cells: readonly (ImputedCell | null)[],
): number {
  let prediction = intercept;
  for (let j = 0; j < estimates.length; j++) {
    const { column, level } = terms[j]!;
    const value = cells[column]?.value ?? x[column]!;
    prediction += estimates[j]! * (level < 0 ? value : Number(value === level));
  }
  return prediction;
}
