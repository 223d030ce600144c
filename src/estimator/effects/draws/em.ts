import { expectedMoments, type Gaussian, type Rows } from "../../imputation/gaussian.js";
import { firstNumbers, sweep } from "../../native/algebra.js";
import { workspace } from "../../native/workspace.js";

/** In rows. It keeps a covariate that is a sum of others, or absent from a resample, from ending the fit. */
const RIDGE = 1e-3;

export interface Moments {
  readonly mean: Float64Array;
  readonly covariance: Float64Array;
}

/** A Gaussian in the workspace. */
export interface FullGaussian extends Gaussian, Moments {}

/** Undefined where the covariance is not positive definite. */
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

/** From the sums of products of rows that end with a 1. */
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
 * In rows, the weight of a prior that draws partial correlations toward 0. Without it, EM finds that some sum of
 * many covariates is constant in the few rows that have them all, and draws gaps to match.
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
      if (!(change * change <= (j === k ? 2 : 1) * scale * tolerances[j * width + k]! ** 2)) return false;
    }
  }
  return true;
}

/** The point that lies `length` along the parabola of three values: the first at 0, and the last at 1. */
function along([a, b, c]: readonly Float64Array[], length: number): Float64Array {
  const point = new Float64Array(a!.length);
  for (let at = 0; at < point.length; at++) {
    point[at] = a![at]! + 2 * length * (b![at]! - a![at]!) + length ** 2 * (c![at]! - 2 * b![at]! + a![at]!);
  }
  return point;
}

/** Varadhan and Roland's SQUAREM: from two steps, a leap toward where they are heading, if that is a Gaussian. */
function leap(
  path: readonly Moments[],
  longest: number,
  features: number,
): { to?: FullGaussian; length: number } {
  const means = path.map(({ mean }) => mean);
  const covariances = path.map(({ covariance }) => covariance);
  let first = 0;
  let bend = 0;
  for (const [a, b, c] of [means, covariances]) {
    for (let at = 0; at < a!.length; at++) {
      first += (b![at]! - a![at]!) ** 2;
      bend += (c![at]! - 2 * b![at]! + a![at]!) ** 2;
    }
  }
  for (let length = Math.min(longest, Math.sqrt(first / bend)); length > 1.1; length = (length + 1) / 2) {
    const to = withPrecision(
      { mean: along(means, length), covariance: along(covariances, length) },
      features,
    );
    if (to) return { to, length };
  }
  return { length: 1 };
}

/** EM, which stops when a step is within `tolerances`, one for each pair of features. A round is three steps. */
export function fitByEm(
  rows: Rows,
  start: Moments,
  tolerances: Float64Array,
  mostRounds: number,
): Moments & { settled: boolean } {
  let moments = start;
  let settled = false;
  for (let round = 0, longest = 4; round < mostRounds && !settled; round++) {
    moments = workspace().scoped(() => {
      const path = [withPrecision(moments, rows.features)!];
      while (path.length < 3 && !settled) {
        const next = step(rows, path.at(-1)!);
        if (!next) break;
        settled = hasSettled(path.at(-1)!, next, tolerances, rows);
        path.push(next);
      }
      let reached = path.at(-1)!;
      if (!settled && path.length === 3) {
        const { to, length } = leap(path, longest, rows.features);
        if (length === longest) longest *= 4;
        const next = to && step(rows, to);
        if (next) {
          settled = hasSettled(to, next, tolerances, rows);
          reached = next;
        }
      }
      return { mean: reached.mean.slice(), covariance: reached.covariance };
    });
  }
  return { ...moments, settled };
}
