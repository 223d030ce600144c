// A covariate needs a curve if the residuals rise and fall along it. Its observed values are put in bins, and
// a score test asks whether a parabola and a cubic through the bins explain residuals that a straight line
// leaves.
import type { WindowTable } from "../../table.js";
import type { WindowRows } from "../../window/rows.js";
import type { Observations } from "../design/observations.js";
import type { Residuals } from "../regression.js";
import { clearlySignificant } from "./significance.js";

/** The bins are half a standard deviation wide, and the outer ones take the tails. */
const BINS = 12;
const binOf = (score: number): number => Math.max(0, Math.min(BINS - 1, (2 * score + BINS / 2) | 0));
/** A value further out, in standard deviations, may be an error and is left out. */
const FARTHEST = 8;
/**
 * The least curvature that is worth a warning, as a root mean square: in log odds, log hazard or residual
 * deviations.
 */
const LEAST_CURVATURE = 0.1;
/** A bin's sums: of the weights, weights times scores, residuals, and squared residuals. */
const SUMS = 4;

export interface StraightFit extends Residuals {
  readonly table: WindowTable;
  readonly window: WindowRows;
  readonly observations: Observations;
}

function sumByBin(
  { table, window, observations, residuals, weights }: StraightFit,
  features: readonly number[],
): Float64Array[] {
  const { z, width, scales } = table;
  const { values } = window;
  const { rows, slots } = observations;
  const columns = features.map((j) => scales.features[j]!.column);
  const sums = new Float64Array(features.length * BINS * SUMS);
  for (let i = 0; i < rows.length; i++) {
    const filled = rows[i]! * width;
    const given = slots[i]! * window.columns;
    const residual = residuals[i]!;
    const weight = weights[i]!;
    for (let k = 0; k < features.length; k++) {
      const score = z[filled + features[k]!]!;
      if (Number.isNaN(values[given + columns[k]!]) || Math.abs(score) > FARTHEST) continue;
      const at = (k * BINS + binOf(score)) * SUMS;
      sums[at]! += weight;
      sums[at + 1]! += weight * score;
      sums[at + 2]! += residual;
      sums[at + 3]! += residual * residual;
    }
  }
  return features.map((_, k) => sums.subarray(k * BINS * SUMS, (k + 1) * BINS * SUMS));
}

interface CurvatureTest {
  /** The score statistic, which has two degrees of freedom. */
  readonly chiSquare: number;
  /** By bin, what the curvature adds to the linear predictor, and the root mean square of that. */
  readonly curvature: readonly number[];
  readonly size: number;
}

function testCurvature(sums: Float64Array): CurvatureTest {
  const byBin = (sum: number): number[] => Array.from({ length: BINS }, (_, bin) => sums[bin * SUMS + sum]!);
  const [weights, weighted, residuals, squares] = [byBin(0), byBin(1), byBin(2), byBin(3)];
  const sumOver = (f: (bin: number) => number): number => weights.reduce((sum, _, bin) => sum + f(bin), 0);
  const centres = weights.map((weight, bin) => (weight > 0 ? weighted[bin]! / weight : 0));
  // The greater of the model's variance and the observed one holds for rare events and for uneven scatter alike.
  const variances = weights.map((weight, bin) => Math.max(weight, squares[bin]!));
  const orthonormal: number[][] = [];
  let chiSquare = 0;
  let curvature = weights.map(() => 0);
  for (let power = 0; power <= 3; power++) {
    let shape = centres.map((centre) => centre ** power);
    const whole = sumOver((bin) => weights[bin]! * shape[bin]! ** 2);
    for (const earlier of orthonormal) {
      const slope = sumOver((bin) => weights[bin]! * shape[bin]! * earlier[bin]!);
      shape = shape.map((value, bin) => value - slope * earlier[bin]!);
    }
    const left = sumOver((bin) => weights[bin]! * shape[bin]! ** 2);
    if (!(left > 1e-9 * whole)) break;
    const unit = shape.map((value) => value / Math.sqrt(left));
    orthonormal.push(unit);
    if (power < 2) continue;
    const score = sumOver((bin) => unit[bin]! * residuals[bin]!);
    chiSquare += score ** 2 / sumOver((bin) => unit[bin]! ** 2 * variances[bin]!);
    curvature = curvature.map((value, bin) => value + score * unit[bin]!);
  }
  const size = Math.sqrt(
    sumOver((bin) => weights[bin]! * curvature[bin]! ** 2) / sumOver((bin) => weights[bin]!),
  );
  return { chiSquare, curvature, size };
}

/** By how much repeated patients inflate the variance of a sum of residuals. */
function designEffect({ observations, residuals }: StraightFit): number {
  const byPatient = new Map<number, number>();
  for (const [i, hash] of observations.patientHashes.entries())
    byPatient.set(hash, (byPatient.get(hash) ?? 0) + residuals[i]!);
  const squares = (values: Float64Array): number => values.reduce((sum, value) => sum + value * value, 0);
  return Math.max(1, squares(Float64Array.from(byPatient.values())) / squares(residuals));
}

/**
 * The numeric features that clearly need a curve. The clearest is taken first and its curvature is removed
 * from the residuals, so that a covariate is not blamed for a correlated one's.
 */
export function nonlinearFeatures(given: StraightFit, features: readonly number[]): number[] {
  const fit = { ...given, residuals: given.residuals.slice() };
  const { table, observations, residuals, weights } = fit;
  const testAll = (tested: readonly number[]): Map<number, CurvatureTest> =>
    new Map(sumByBin(fit, tested).map((sums, k) => [tested[k]!, testCurvature(sums)]));
  let tests = testAll(features);
  let inflation: number | undefined;
  return clearlySignificant(
    features,
    (j) => {
      const { chiSquare, size } = tests.get(j)!;
      if (!(size > LEAST_CURVATURE)) return 0;
      inflation ??= designEffect(given);
      // Subtracting 3 gives a chi-square with two degrees of freedom about the same tail as one with one
      // degree.
      return Math.sqrt(Math.max(0, chiSquare / inflation - 3));
    },
    (found, others) => {
      const { curvature } = tests.get(found)!;
      for (const [i, row] of observations.rows.entries()) {
        residuals[i]! -= weights[i]! * curvature[binOf(table.z[row * table.width + found]!)]!;
      }
      tests = testAll(others);
    },
  );
}
