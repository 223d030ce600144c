import { SprimeError } from "../../errors.js";
import type { EffectEstimates } from "../inference/effects.js";
import type { LinearPredictor } from "../prediction.js";
import { type ModelTerm, termName } from "../regression/design/terms.js";
import type { Regression, StandardizedFit } from "../regression/families/family.js";
import type { Coefficient, Column, FitSummary } from "../types.js";

/** What a standardised coefficient of 1 is for one unit of each term. */
const unitsOf = (
  terms: readonly ModelTerm[],
  { factors }: StandardizedFit,
  outcomeSpread: number,
): number[] => terms.map(({ spread }, j) => (spread ? (outcomeSpread / spread) * factors[j]! : 0));

export function onOwnScales(
  terms: readonly ModelTerm[],
  fit: StandardizedFit,
  outcome: Regression["outcome"],
): LinearPredictor {
  let intercept = outcome.mean + outcome.spread * fit.intercept;
  const estimates = unitsOf(terms, fit, outcome.spread).map((unit, j) => {
    const estimate = unit === 0 ? 0 : fit.beta[j]! * unit + 0;
    intercept -= estimate * terms[j]!.mean;
    if (!Number.isFinite(intercept) || (unit !== 0 && !Number.isFinite(1 / unit))) {
      throw new SprimeError(
        `The coefficient of ${terms[j]!.name} is beyond the range of numbers: rescale it or the outcome`,
      );
    }
    return estimate;
  });
  return { intercept, estimates };
}

export interface CoefficientSources {
  readonly columns: readonly Column[];
  readonly terms: readonly ModelTerm[];
  readonly regression: Regression;
  readonly missingRates: readonly number[];
}

/** One coefficient a numeric column and one a level but the first, and after them those of the indicators. */
export function publishCoefficients(sources: CoefficientSources): Coefficient[] {
  const { columns, terms, regression, missingRates } = sources;
  const units = unitsOf(terms, regression, regression.outcome.spread);
  // A column that nobody has is no term, and its `j` is -1.
  const publish = (name: string, j: number, missingRate: number): Coefficient => {
    const unit = units[j] ?? 0;
    const standardized = unit === 0 ? 0 : regression.beta[j]! + 0;
    const estimate = standardized * unit;
    return {
      name,
      estimate,
      standardized,
      scale: unit === 0 ? 0 : 1 / unit,
      selected: standardized !== 0,
      selectionFrequency: unit === 0 ? 0 : regression.frequencies[j]!,
      low: null,
      high: null,
      missingRate,
      effect: null,
    };
  };
  const ofColumns = columns.flatMap((column, c) => {
    const first = terms.findIndex((term) => term.column === c && !term.isMeasured);
    return Array.from({ length: column.levels ? column.levels.length - 1 : 1 }, (_, k) =>
      publish(termName(column, k + 1), first < 0 ? -1 : first + k, missingRates[c]!),
    );
  });
  return [
    ...ofColumns,
    ...terms.flatMap(({ name, isMeasured }, j) => (isMeasured ? [publish(name, j, 0)] : [])),
  ];
}

/** Gives the coefficients their effects, but for those that are `unbounded`, and adds the effects' warnings. */
export function withEffects<Summary extends Pick<FitSummary, "coefficients" | "warnings">>(
  summary: Summary,
  { byName, warnings }: EffectEstimates,
  unbounded: readonly string[],
): Summary {
  const coefficients = summary.coefficients.map((coefficient): Coefficient => {
    const { name, estimate } = coefficient;
    const effect = byName.get(name);
    if (!effect || unbounded.includes(name)) return coefficient;
    // The estimate is shrunk, and an interval that left it out would only puzzle.
    return {
      ...coefficient,
      low: Math.min(estimate, effect.low),
      high: Math.max(estimate, effect.high),
      effect,
    };
  });
  return { ...summary, coefficients, warnings: [...summary.warnings, ...warnings] };
}
