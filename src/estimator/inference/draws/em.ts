import { expectedMoments, type Gaussian, type Rows } from "../../imputation/gaussian.js";
import { firstNumbers, sweep } from "../../native/algebra.js";
import { workspace } from "../../native/workspace.js";
import { Anderson } from "./anderson.js";

/**
 * A ridge, as a number of rows. It keeps the covariance invertible when a covariate is a sum of others, or is
 * absent from a resample.
 */
const RIDGE = 1e-3;

export interface Moments {
  readonly mean: Float64Array;
  readonly covariance: Float64Array;
}

/** A Gaussian in the workspace. */
export interface FullGaussian extends Gaussian, Moments {}

/** Adds the inverse of the covariance. Returns undefined if the covariance is not positive definite. */
export function withPrecision({ mean, covariance }: Moments, features: number): FullGaussian | undefined {
  const space = workspace();
  const precision = space.doubles(covariance);
  if (sweep(precision, mean.length, firstNumbers(features)).length > 0) return undefined;
  return { mean: space.doubles(mean), covariance, precision };
}

export function unitMoments({ features, width }: Rows): Moments {
  const covariance = new Float64Array(width * width);
  for (let j = 0; j < features; j++) covariance[j * width + j] = 1;
  return { mean: new Float64Array(width), covariance };
}

/** The mean and the covariance, from the sums of products of rows that end with a 1. */
export function momentsOf(sums: Float64Array, { features, width }: Rows): Moments & { count: number } {
  const totals = sums.subarray(features * width);
  const count = totals[features]!;
  const mean = new Float64Array(width);
  const covariance = new Float64Array(width * width);
  for (let j = 0; j < features; j++) {
    mean[j] = totals[j]! / count;
    for (let k = 0; k < features; k++) {
      covariance[j * width + k] = (sums[j * width + k]! - (totals[j]! * totals[k]!) / count) / count;
    }
    covariance[j * width + j]! += RIDGE / count;
  }
  return { mean, covariance, count };
}

/**
 * The weight, in rows, of a prior that draws partial correlations toward 0. Without it, EM finds that some
 * sum of many covariates is constant in the few rows that have them all, and draws gaps to match.
 */
const priorOf = (features: number, rows: number): number =>
  Math.max(1.5, features * Math.min(0.5, (2 * features) / rows));

function step(rows: Rows, from: FullGaussian): FullGaussian | undefined {
  const { features, width } = rows;
  const { mean, covariance, count } = workspace().scoped(() =>
    momentsOf(expectedMoments(rows, from.mean, from.precision), rows),
  );
  const prior = priorOf(features, count);
  const share = prior / (prior + count);
  for (let j = 0; j < features; j++) {
    mean[j]! += from.mean[j]!;
    for (let k = 0; k < features; k++) covariance[j * width + k]! *= 1 - share;
    covariance[j * width + j]! += share / from.precision[j * width + j]!;
  }
  return withPrecision({ mean, covariance }, features);
}

/** Whether no partial correlation has moved by more than its tolerance. */
function hasSettled(
  before: Gaussian,
  after: Gaussian,
  tolerances: Float64Array,
  { features, width }: Rows,
): boolean {
  for (let j = 0; j < features; j++) {
    for (let k = 0; k <= j; k++) {
      const change = after.precision[j * width + k]! - before.precision[j * width + k]!;
      const scale = after.precision[j * width + j]! * after.precision[k * width + k]!;
      if (
        !(
          change * change <=
          (j === k ? 2 : 1) * scale * tolerances[j * width + k]! * tolerances[j * width + k]!
        )
      )
        return false;
    }
  }
  return true;
}

/** The mean and the covariance as one vector in the workspace. */
function joinMoments({ mean, covariance }: Moments): Float64Array {
  const point = workspace().unsetDoubles(mean.length + covariance.length);
  point.set(mean);
  point.set(covariance, mean.length);
  return point;
}

const splitMoments = (point: Float64Array, width: number): Moments => ({
  mean: point.subarray(0, width),
  covariance: point.subarray(width),
});

/** EM, which stops when a step is within `tolerances`, one for each pair of features. */
export function fitByEm(
  rows: Rows,
  start: Moments,
  tolerances: Float64Array,
  mostSteps: number,
): Moments & { settled: boolean } {
  const { features, width } = rows;
  const space = workspace();
  return space.scoped(() => {
    const [point, reached] = [joinMoments(start), joinMoments(start)];
    const anderson = new Anderson(point.length);
    /** Takes one step, and returns whether EM has converged, or undefined if it cannot go on. */
    const isSettledByStep = (): boolean | undefined => {
      let from = withPrecision(splitMoments(point, width), features);
      if (!from) {
        // An accelerated step may give a covariance that is not positive definite.
        anderson.forget();
        point.set(reached);
        from = withPrecision(splitMoments(point, width), features)!;
      }
      const next = step(rows, from);
      if (!next) return undefined;
      reached.set(joinMoments(next));
      anderson.advance(point, reached);
      return hasSettled(from, next, tolerances, rows);
    };
    let settled: boolean | undefined = false;
    for (let steps = 0; steps < mostSteps && settled === false; steps++)
      settled = space.scoped(isSettledByStep);
    return { ...splitMoments(reached.slice(), width), settled: settled ?? false };
  });
}
