import { SprimeError } from "../errors.js";
import type { Regression } from "./regression/regress.js";
import type { Scales, Summary } from "./scales.js";
import type { Coefficient, Column } from "./types.js";

const termName = ({ name, levels }: Column, level: number): string =>
  levels ? `${name}=${levels[level]}` : name;

export function featureName({ features, columns }: Scales, j: number): string {
  return termName(columns[features[j]!.column]!, features[j]!.level);
}

/** The fit on the covariates' own scales: one coefficient a numeric column, and one a level but the first. */
export function publishCoefficients(
  scales: Scales,
  regression: Regression,
  outcome: Summary,
  missingRates: readonly number[],
): { intercept: number; coefficients: Coefficient[]; estimates: number[] } {
  let intercept = outcome.mean + outcome.spread * regression.intercept;
  const estimates: number[] = [];
  const coefficients = scales.columns.flatMap((column, c) =>
    Array.from({ length: column.levels ? column.levels.length - 1 : 1 }, (_, term): Coefficient => {
      const j = scales.firstFeature[c]! + term;
      const feature = scales.observed[c]! > 0 ? scales.features[j] : undefined;
      const unit = feature?.spread ? (outcome.spread / feature.spread) * regression.factors[j]! : 0;
      const standardized = unit === 0 ? 0 : regression.beta[j]! + 0;
      const interval = unit === 0 ? null : regression.intervals[j];
      const name = termName(column, term + 1);
      const coefficient = {
        name,
        estimate: standardized * unit,
        standardized,
        scale: unit === 0 ? 0 : 1 / unit,
        selected: standardized !== 0,
        selectionFrequency: unit === 0 ? 0 : regression.frequencies[j]!,
        low: interval ? interval.low * unit : null,
        high: interval ? interval.high * unit : null,
        missingRate: missingRates[c]!,
        effect: null,
      };
      if (feature) estimates.push(coefficient.estimate);
      intercept -= coefficient.estimate * (feature?.mean ?? 0);
      if (
        ![intercept, coefficient.scale, coefficient.low ?? 0, coefficient.high ?? 0].every(Number.isFinite)
      ) {
        throw new SprimeError(
          `The coefficient of ${name} is beyond the range of numbers: rescale it or the outcome`,
        );
      }
      return coefficient;
    }),
  );
  return { intercept, coefficients, estimates };
}
