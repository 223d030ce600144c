import { curveAt } from "./curve.js";
import type { FittedCovariate, PredictorPart, SavedPredictor } from "./saved-model.js";

/** What one covariate adds to the linear predictor. Its features start at `features[first]`. */
export function partValue(
  { coefficients, curve, measured }: PredictorPart,
  features: ArrayLike<number>,
  first: number,
  isMeasured: number,
): number {
  let sum = measured * isMeasured;
  if (curve) return sum + curveAt(curve, features[first]!);
  for (let k = 0; k < coefficients.length; k++) sum += coefficients[k]! * features[first + k]!;
  return sum;
}

/** A linear predictor as a baseline plus a contribution of each covariate, so that scoring is also explaining. */
export class AdditivePredictor {
  /** The linear predictor of the average patient, who has each feature's mean. */
  readonly baseline: number;
  /** By covariate, for the row that was last scored. */
  readonly contributions: Float64Array;
  private readonly parts: readonly PredictorPart[];
  private readonly averages: Float64Array;

  constructor({ intercept, parts }: SavedPredictor, covariates: readonly FittedCovariate[]) {
    this.parts = parts;
    this.averages = Float64Array.from(covariates, ({ means, measured }, c) =>
      partValue(parts[c]!, means, 0, measured),
    );
    this.baseline = this.averages.reduce((sum, average) => sum + average, intercept);
    this.contributions = new Float64Array(parts.length);
  }

  /** `features` have their gaps filled, and `measured` is 1 for each covariate that had a value. */
  score(features: Float64Array, measured: Uint8Array): number {
    const { parts, averages, contributions } = this;
    let sum = this.baseline;
    for (let c = 0, first = 0; c < parts.length; c++) {
      const part = parts[c]!;
      const contribution = partValue(part, features, first, measured[c]!) - averages[c]!;
      contributions[c] = contribution;
      sum += contribution;
      first += part.coefficients.length;
    }
    return sum;
  }
}
