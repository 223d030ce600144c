import { multiply } from "../native/algebra.js";
import { chunksOf } from "../native/layout.js";
import { type Workspace, workspace } from "../native/workspace.js";
import { ranksIn } from "./patterns.js";

/** Standardised features in a workspace, row by row, with NaN for a gap. */
export interface Rows {
  readonly z: Float64Array;
  readonly count: number;
  readonly features: number;
  readonly width: number;
  /** The features in the order in which their gaps are factorised, which is quickest with the rarest first. */
  readonly order: Int32Array;
  /**
   * Whether each row is multiplied by the square root of its weight. That root is stored after the row's
   * features.
   */
  readonly weighted?: boolean;
}

export interface Gaussian {
  readonly mean: Float64Array;
  /** The inverse of the covariance, `width` by `width`. */
  readonly precision: Float64Array;
}

/** Rows in a workspace, with each cell's conditional mean and variance under a Gaussian. */
export interface Conditioned extends Rows {
  readonly means: Float32Array;
  readonly variances: Float32Array;
  /** Four basis values for each cell, on which the corrections are fitted. */
  readonly bases: Float32Array;
}

/** The scratch space that is needed to condition a row's gaps, in 64-bit floats: see assembly/imputation/gaps.ts. */
export const gapScratch = (width: number): number => (3 * width + 76) * (width + 4);

const sharesOf = (count: number): number => Math.min(16, 2 * Math.ceil(count / 384));

export function independentGaussian(features: number, width: number): Gaussian {
  const precision = new Float64Array(width * width);
  for (let j = 0; j < features; j++) precision[j * width + j] = 1;
  return { mean: new Float64Array(width), precision };
}

/** The sums of E[xxᵀ] about the mean, with a 1 after the features. They stay in the workspace. */
export function expectedMoments(rows: Rows, mean: Float64Array, precision: Float64Array): Float64Array {
  const { z, count, features, width } = rows;
  const space = workspace();
  const args = [z.byteOffset, count, features, width, mean.byteOffset, precision.byteOffset];
  const moments = space.sum("addMoments", sharesOf(count), width * width, gapScratch(width), [
    ...args,
    rows.order.byteOffset,
    Number(rows.weighted ?? false),
  ]);
  space.kernel.mirrorLower(moments.byteOffset, width);
  return moments;
}

/**
 * Each feature's loading on the leading factor, less what chance would give. All are 0 if the factor is no
 * stronger than chance.
 */
function commonFactor(covariance: Float64Array, { count, features, width, order }: Rows): Float64Array {
  const space = workspace();
  const [direction, next] = [space.doubles(width), space.doubles(width)];
  direction.set(ranksIn(order).map((rank) => 1 + Math.sin(rank) / 2));
  let variance = 0;
  for (let step = 0; step < 12; step++) {
    multiply(next, covariance.subarray(0, features * width), direction);
    next.fill(0, features);
    variance = Math.sqrt(space.kernel.dot(next.byteOffset, next.byteOffset, width));
    for (let j = 0; j < features; j++) direction[j] = next[j]! / variance || 0;
  }
  const rest = Math.max(0, features - variance) / Math.max(1, features - 1);
  const chance = rest * (1 + Math.sqrt(features / count)) ** 2;
  const size = Math.sqrt(Math.max(0, variance - chance));
  return direction.map((value) => Math.max(-0.95, Math.min(0.95, size * value)));
}

/** Turns the sums of `expectedMoments` into a covariance, and moves the mean about which they were taken. */
function centre(moments: Float64Array, mean: Float64Array, { count, features, width }: Rows): void {
  const sums = moments.subarray(features * width);
  for (let j = 0; j < features; j++) {
    mean[j]! += sums[j]! / count;
    for (let k = 0; k < features; k++) {
      moments[j * width + k] = (moments[j * width + k]! - (sums[j]! * sums[k]!) / count) / count;
    }
  }
}

/** Writes `sample` to `covariance`, shrunk toward its common factor. Returns the greatest change. */
function shrinkToFactor(covariance: Float64Array, sample: Float64Array, rows: Rows, prior: number): number {
  const { count, features, width } = rows;
  const loadings = commonFactor(sample, rows);
  let change = 0;
  for (let j = 0; j < features; j++) {
    for (let k = 0; k < features; k++) {
      const target = j === k ? 1 : loadings[j]! * loadings[k]!;
      const next = (count * sample[j * width + k]! + prior * target) / (count + prior);
      change = Math.max(change, Math.abs(next - covariance[j * width + k]!));
      covariance[j * width + k] = next;
    }
  }
  return change;
}

/**
 * Fits a Gaussian by EM. The covariance is shrunk toward one common factor, with the weight of `prior`
 * patients.
 */
export function fitGaussian(rows: Rows, prior: number, start: Gaussian, iterations: number): Gaussian {
  const { count, features, width } = rows;
  const space = workspace();
  return space.scoped(() => {
    const mean = space.doubles(start.mean);
    const precision = space.doubles(start.precision);
    const diagonal = space.ints([...Array(features).keys()]);
    const covariance = new Float64Array(width * width);
    // A step far below the sampling error of a correlation is not worth taking.
    const tolerance = 0.2 / Math.sqrt(count);
    for (let iteration = 0, step = Infinity; iteration < iterations && step > tolerance; iteration++) {
      step = space.scoped(() => {
        const moments = expectedMoments(rows, mean, precision);
        centre(moments, mean, rows);
        return shrinkToFactor(covariance, moments, rows, prior);
      });
      precision.set(covariance);
      space.kernel.invert(precision.byteOffset, diagonal.byteOffset, features, width);
    }
    return { mean: mean.slice(), precision: precision.slice() };
  });
}

export function loadGaussian(space: Workspace, { mean, precision }: Gaussian): Gaussian {
  return { mean: space.doubles(mean), precision: space.doubles(precision) };
}

/** Makes room for what `condition` writes. */
export function withRoomToCondition(space: Workspace, rows: Rows): Conditioned {
  const cells = rows.count * rows.features;
  return {
    ...rows,
    means: space.floats(cells),
    variances: space.floats(cells),
    bases: space.floats(4 * cells),
  };
}

/**
 * Writes each gap's mean and variance given the rest of its row. From the row `everyCellFrom` on, it does the
 * same for each observed cell, as if that cell alone were hidden.
 */
export function condition(
  space: Workspace,
  rows: Conditioned,
  loaded: Gaussian,
  everyCellFrom = rows.count,
): Conditioned {
  const { z, count, features, width, means, variances, bases } = rows;
  space.run("conditionRows", chunksOf(count), gapScratch(width), [
    z.byteOffset,
    count,
    features,
    width,
    loaded.mean.byteOffset,
    loaded.precision.byteOffset,
    means.byteOffset,
    variances.byteOffset,
    bases.byteOffset,
    rows.order.byteOffset,
    everyCellFrom,
  ]);
  return rows;
}

export function roomForOneRow(space: Workspace, features: number, width: number): Conditioned {
  return withRoomToCondition(space, {
    z: space.doubles(width),
    count: 1,
    features,
    width,
    order: space.ints([...Array(features).keys()]),
  });
}
