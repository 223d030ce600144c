import { type Curve, curveAt } from "../../model/curve.js";
import { TRANSFORMS } from "../../model/transforms.js";
import type { EffectEstimates } from "../inference/effects.js";
import type { Predictor } from "../prediction.js";
import { termName } from "../regression/design/terms.js";
import type { Coefficient, Column, CurvePoint, FitSummary } from "../types.js";
import { unitsOf } from "./predictor.js";
import type { Refitted } from "./refitted.js";

/** A curve in the covariate's own unit, which is 0 at the covariate's `mean` on the modelled scale. */
function pointsOf(curve: Curve, mean: number, { transform = "none" }: Column): CurvePoint[] {
  const average = curveAt(curve, mean);
  return curve.at.map((x, k) => ({ at: TRANSFORMS[transform].back(x), value: curve.value[k]! - average }));
}

/**
 * One coefficient for each numeric column and each level but the first, followed by those of the indicators.
 */
export function publishCoefficients(
  { table, design, regression }: Refitted,
  predictor: Predictor,
  missingRates: readonly number[],
): Coefficient[] {
  const { columns } = table.scales;
  const { terms } = design;
  const units = unitsOf(design, regression, regression.outcome.spread);
  const curveOf = (j: number): Pick<Coefficient, "curve"> => {
    const at = design.curves.find(({ term }) => term === j)?.at;
    if (!at) return {};
    const curve = predictor.curves?.[j] ?? { at: [...at], value: Array.from(at, () => 0) };
    return { curve: pointsOf(curve, terms[j]!.mean, columns[terms[j]!.column]!) };
  };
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
      selected: standardized !== 0 || Boolean(predictor.curves?.[j]),
      selectionFrequency: unit === 0 ? 0 : regression.frequencies[j]!,
      low: null,
      high: null,
      missingRate,
      effect: null,
      ...curveOf(j),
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

/** Adds an effect to each coefficient that is not `unbounded`, and adds the effects' warnings. */
export function withEffects<Summary extends Pick<FitSummary, "coefficients" | "warnings">>(
  summary: Summary,
  { byName, warnings }: EffectEstimates,
  unbounded: readonly string[],
): Summary {
  const coefficients = summary.coefficients.map((coefficient): Coefficient => {
    const { name, estimate } = coefficient;
    const effect = byName.get(name);
    if (!effect || unbounded.includes(name)) return coefficient;
    // The interval is stretched to hold the shrunk estimate, as one that left it out would puzzle readers.
    return {
      ...coefficient,
      low: Math.min(estimate, effect.low),
      high: Math.max(estimate, effect.high),
      effect,
    };
  });
  return { ...summary, coefficients, warnings: [...summary.warnings, ...warnings] };
}
