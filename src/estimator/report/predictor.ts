import { SprimeError } from "../../errors.js";
import type { Curve } from "../../model/curve.js";
import type { LinearPredictor, Predictor } from "../prediction.js";
import type { CurveTerms, Design } from "../regression/design/design.js";
import { samplingOffset } from "../regression/families/sampling-offset.js";
import type { StandardizedFit } from "../regression/regression.js";
import type { Refitted } from "./refitted.js";

/** For each term, the factor that turns its standardised coefficient into one per unit of the covariate. */
export const unitsOf = ({ terms }: Design, { factors }: StandardizedFit, outcomeSpread: number): number[] =>
  terms.map(({ spread }, j) => (spread ? (outcomeSpread / spread) * factors[j]! : 0));

/** All that a curved covariate adds to the linear predictor. Null where that is nothing. */
function curveOf(
  { at, functions, first }: CurveTerms,
  straight: { slope: number; mean: number },
  { beta, factors }: StandardizedFit,
  outcomeSpread: number,
): Curve | null {
  const weights = functions.map((_, k) => outcomeSpread * beta[first + k]! * factors[first + k]!);
  if (straight.slope === 0 && weights.every((weight) => weight === 0)) return null;
  const value = Array.from(at, (x, point) =>
    weights.reduce(
      (sum, weight, k) => sum + weight * functions[k]![point]!,
      straight.slope * (x - straight.mean),
    ),
  );
  return { at: [...at], value };
}

/** A fit in the units of the covariates and of the outcome. */
function inOwnUnits({ design, regression }: Refitted, fit: StandardizedFit): LinearPredictor {
  const { terms } = design;
  const { outcome } = regression;
  const estimates = unitsOf(design, fit, outcome.spread).map((unit, j) => {
    if (unit !== 0 && !Number.isFinite(1 / unit)) throw beyondRange(terms[j]!.name);
    // Adding 0 turns -0 into 0.
    return unit === 0 ? 0 : fit.beta[j]! * unit + 0;
  });
  const curves = new Array<Curve | null>(terms.length).fill(null);
  for (const curve of design.curves) {
    const straight = { slope: estimates[curve.term]!, mean: terms[curve.term]!.mean };
    curves[curve.term] = curveOf(curve, straight, fit, outcome.spread);
  }
  let intercept = outcome.mean + outcome.spread * fit.intercept;
  for (const [j, { name, mean }] of terms.entries()) {
    if (!curves[j]) intercept -= estimates[j]! * mean;
    if (!Number.isFinite(intercept + estimates[j]!)) throw beyondRange(name);
  }
  return { intercept, estimates, curves };
}

const beyondRange = (name: string): SprimeError =>
  new SprimeError(`The coefficient of ${name} is beyond the range of numbers: rescale it or the outcome`);

export function predictorOf(refitted: Refitted): Predictor {
  const { options, design, observations, regression, sampleShare } = refitted;
  const { family } = options;
  const { survival } = regression;
  const own = inOwnUnits(refitted, regression);
  const competing = survival?.competing ? inOwnUnits(refitted, survival.competing) : null;
  const { residuals } = regression.residuals;
  const offset = family === "logistic" ? samplingOffset(observations.outcomes, residuals, sampleShare) : 0;
  return {
    family,
    terms: design.terms,
    ...own,
    intercept: own.intercept + offset,
    survival: survival ? { steps: survival.steps, competing } : null,
  };
}
