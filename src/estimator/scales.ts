import { visitColumns } from "./imputation/columns/observed-values.js";
import {
  type MeasuredColumn,
  measureIndicator,
  measurePlainly,
  measureRobustly,
} from "./imputation/columns/summary.js";
import { padded } from "./native/kernel.js";
import type { Column, ModelOptions } from "./types.js";
import type { WindowRows } from "./window/rows.js";

export { type Summary, summarize } from "./imputation/columns/summary.js";

/** What the model works on: a numeric covariate, or the indicator of a level other than the reference. */
export interface Feature extends MeasuredColumn {
  readonly column: number;
  /** The level that it indicates, or -1. */
  readonly level: number;
}

/** How covariates become standardised features. A covariate that nobody has gets none. */
export interface Scales {
  readonly patients: number;
  readonly columns: readonly Column[];
  readonly features: readonly Feature[];
  /** The features of column c are `firstFeature[c]` up to `firstFeature[c + 1]`. */
  readonly firstFeature: readonly number[];
  /** How many patients have each column. */
  readonly observed: readonly number[];
  /** The length of a row of features, which ends with room for the outcome and the intercept's 1. */
  readonly width: number;
}

/** Keeps the squares of an outlier finite in 32-bit floats. No other value is this many standard deviations out. */
export const FARTHEST = 1e6;

/** `slots` are in hash order. The paper's scales are plain means and standard deviations. */
export function measureScales(
  columns: readonly Column[],
  patients: WindowRows,
  slots: Int32Array,
  imputation: ModelOptions["imputation"],
): Scales {
  const measure = imputation === "paper" ? measurePlainly : measureRobustly;
  const features: Feature[] = [];
  const firstFeature = [0];
  const observed: number[] = [];
  visitColumns(patients, slots, (values, column) => {
    const { levels } = columns[column]!;
    if (values.length > 0 && !levels) features.push({ column, level: -1, ...measure(values) });
    for (let level = 1; values.length > 0 && levels && level < levels.length; level++) {
      features.push({ column, level, ...measureIndicator(values.map((value) => Number(value === level))) });
    }
    firstFeature.push(features.length);
    observed.push(values.length);
  });
  return {
    patients: slots.length,
    columns,
    features,
    firstFeature,
    observed,
    width: padded(features.length + 2),
  };
}

/** Writes the features of the covariates at `x[from]` to `z[to]`, with NaN for a gap. Returns whether one is an outlier. */
export function standardize(
  scales: Scales,
  x: Float64Array,
  from: number,
  z: Float64Array,
  to: number,
): boolean {
  const { features } = scales;
  let hasOutlier = false;
  for (let j = 0; j < features.length; j++) {
    const { column, level, mean, spread, floor, ceiling } = features[j]!;
    const value = x[from + column]!;
    if (!Number.isFinite(value)) z[to + j] = Number.NaN;
    else if (spread === 0) z[to + j] = 0;
    else {
      const score = ((level < 0 ? value : Number(value === level)) - mean) / spread;
      z[to + j] = Math.abs(score) > FARTHEST ? Math.sign(score) * FARTHEST : score;
      hasOutlier ||= value < floor || value > ceiling;
    }
  }
  return hasOutlier;
}

/** Clips each outlier from `z[at]` on to the nearer end of the other values' range. */
export function clipOutliers({ features }: Scales, z: Float64Array, at: number): void {
  for (let j = 0; j < features.length; j++) {
    const { mean, spread, floor, ceiling, least, greatest } = features[j]!;
    if (z[at + j]! < (floor - mean) / spread) z[at + j] = (least - mean) / spread;
    else if (z[at + j]! > (ceiling - mean) / spread) z[at + j] = (greatest - mean) / spread;
  }
}

/** A standardised value on its covariate's scale, within the covariate's range, and for a score one of its grades. */
export function restore(scales: Scales, j: number, score: number): number {
  const { column, mean, spread, least, greatest, grades } = scales.features[j]!;
  const { min, max } = scales.columns[column]!;
  let value = mean + spread * score;
  // Rounding must not turn the least value seen, 0, into one just below it.
  if (Math.abs(value - least) < 1e-12 * spread) value = least;
  else if (Math.abs(value - greatest) < 1e-12 * spread) value = greatest;
  value = Math.min(max, Math.max(min, value));
  if (!grades) return value;
  return grades.reduce((best, grade) => (Math.abs(grade - value) < Math.abs(best - value) ? grade : best));
}

/** The least and the greatest standardised value seen at the last full refit. */
export function observedBounds({ features }: Scales, j: number): [number, number] {
  const { least, greatest, mean, spread } = features[j]!;
  return spread > 0 ? [(least - mean) / spread, (greatest - mean) / spread] : [0, 0];
}

export const likeliestLevel = (shares: readonly number[]): number => shares.indexOf(Math.max(...shares));

/** The probability of each level of a categorical column, from its imputed indicators in `z[at]` on. */
export function levelShares(scales: Scales, column: number, z: Float64Array, at: number): number[] {
  const shares = [0];
  let total = 0;
  let referenceShare = 1;
  for (let j = scales.firstFeature[column]!; j < scales.firstFeature[column + 1]!; j++) {
    const { mean, spread } = scales.features[j]!;
    shares.push(Math.max(0, mean + spread * z[at + j]!));
    total += shares.at(-1)!;
    referenceShare -= mean;
  }
  // A reference level that nobody has gets no share, unless nothing else has any.
  shares[0] = referenceShare > 1e-9 || total === 0 ? Math.max(0, 1 - total) : 0;
  total += shares[0];
  return shares.map((share) => share / total);
}
