import { logit } from "./intervals.js";
import type { InfluencedScore, ScoredSample } from "./sample.js";

const NEWTON_STEPS = 50;
/** Newton's method converges quadratically, so after a step this small the error is about its square. */
const TOLERANCE = 1e-5;
/** A longer Newton step may overshoot to where the weights vanish. */
const LONGEST_STEP = 2;
/** Keeps the log odds of a forecast finite. */
const LEAST_RISK = 1e-12;

/** A regression of the outcome on the forecast. Its `value` is the slope. */
export interface CalibrationLine extends InfluencedScore {
  readonly intercept: number;
}

function logOddsOf(risk: number): number {
  return Math.log(Math.max(risk, LEAST_RISK) / Math.max(1 - risk, LEAST_RISK));
}

export function weightedMean(values: Float64Array, weights: Float64Array): number {
  let [sum, total] = [0, 0];
  for (let i = 0; i < values.length; i++) {
    sum += weights[i]! * values[i]!;
    total += weights[i]!;
  }
  return sum / total;
}

/** Least squares of `y` on `x`, both in the sample's order. Null if `x` does not vary. */
export function linearLine(sample: ScoredSample, x: Float64Array, y: Float64Array): CalibrationLine | null {
  const { weights, size } = sample;
  const [meanX, meanY] = [weightedMean(x, weights), weightedMean(y, weights)];
  let [squares, products] = [0, 0];
  for (let i = 0; i < size; i++) {
    squares += weights[i]! * (x[i]! - meanX) ** 2;
    products += weights[i]! * (x[i]! - meanX) * (y[i]! - meanY);
  }
  const value = products / squares;
  if (x[0] === x[size - 1] || !Number.isFinite(value)) return null;
  const influence = x.map((one, i) => {
    const residual = y[i]! - meanY - value * (one - meanX);
    return (weights[i]! * (one - meanX) * residual) / squares;
  });
  return { value, intercept: meanY - value * meanX, influence: sample.withCensoring(influence) };
}

/** A logistic regression of the outcome on the forecast's log odds. Null where that has no finite answer. */
export function logisticLine(sample: ScoredSample): CalibrationLine | null {
  const { forecast, observed, weights, size } = sample;
  const rate = weightedMean(observed, weights);
  if (forecast[0] === forecast[size - 1] || !(rate > 0 && rate < 1)) return null;
  const x = new Float64Array(size);
  for (let i = 0; i < size; i++) x[i] = logOddsOf(forecast[i]!);
  // Forecasts are usually near to calibrated. Those that are far off converge from the flat line.
  return newton(sample, x, 0, 1) ?? newton(sample, x, logit(rate), 0);
}

function newton(
  sample: ScoredSample,
  x: Float64Array,
  intercept: number,
  slope: number,
): CalibrationLine | null {
  const { observed, weights, size } = sample;
  const residuals = new Float64Array(size);
  for (let step = 0; step < NEWTON_STEPS; step++) {
    let [g0, g1, h00, h01, h11] = [0, 0, 0, 0, 0];
    for (let i = 0; i < size; i++) {
      const risk = 1 / (1 + Math.exp(-intercept - slope * x[i]!));
      const residual = weights[i]! * (observed[i]! - risk);
      const curvature = weights[i]! * risk * (1 - risk);
      residuals[i] = residual;
      g0 += residual;
      g1 += residual * x[i]!;
      h00 += curvature;
      h01 += curvature * x[i]!;
      h11 += curvature * x[i]! * x[i]!;
    }
    const determinant = h00 * h11 - h01 * h01;
    const [d0, d1] = [(h11 * g0 - h01 * g1) / determinant, (h00 * g1 - h01 * g0) / determinant];
    if (!Number.isFinite(d0 + d1)) return null;
    const share = Math.min(1, LONGEST_STEP / Math.max(Math.abs(d0 + d1 * x[size >> 1]!), Math.abs(d1)));
    intercept += share * d0;
    slope += share * d1;
    if (Math.abs(d0) + Math.abs(d1) > TOLERANCE) continue;
    for (let i = 0; i < size; i++) residuals[i]! *= (h00 * x[i]! - h01) / determinant;
    return { value: slope, intercept, influence: sample.withCensoring(residuals) };
  }
  return null;
}
