import { type Fences, fencesOf, NO_FENCES } from "./imputation/fences.js";
import { padded } from "./native/kernel.js";
import type { Patients } from "./patients.js";
import type { Column, ModelOptions } from "./types.js";

export interface Summary {
  readonly observed: number;
  readonly mean: number;
  /** The standard deviation; 0 for a constant. */
  readonly spread: number;
  readonly least: number;
  readonly greatest: number;
}

/**
 * What the model works on: a numeric covariate, or the indicator of a level other than the reference.
 * Values beyond its fences count as observed, and are otherwise left out of its summary.
 */
export interface Feature extends Summary, Fences {
  readonly column: number;
  /** The level that it indicates, or -1. */
  readonly level: number;
  /** The least value, but for a 0 that few have: in a measurement, that is one that failed. */
  readonly leastToImpute: number;
  /** Its values in order, if it is a stage or a score: a few whole numbers. */
  readonly grades: readonly number[] | null;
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

/** Keeps the squares of a wild value finite in 32-bit floats. No value of a calibration is so far out. */
const FARTHEST = 1e6;

const STRAY_ZEROS = 0.01;
const MOST_GRADES = 16;
/** Fewer patients than this for each value may differ by chance, and are no sign of a score. */
const PATIENTS_A_GRADE = 3;

export function summarize(values: Float64Array): Summary {
  const observed = values.length;
  let least = Infinity;
  let greatest = -Infinity;
  for (let i = 0; i < observed; i++) {
    if (values[i]! < least) least = values[i]!;
    if (values[i]! > greatest) greatest = values[i]!;
  }
  // In units of the range, so that no square overflows or vanishes.
  const unit = greatest / 2 - least / 2;
  const middle = least + unit;
  if (!(unit > 4 * Number.EPSILON * Math.abs(middle))) {
    return { observed, mean: least, spread: 0, least, greatest };
  }
  let sum = 0;
  let squares = 0;
  for (let i = 0; i < observed; i++) {
    const value = (values[i]! - middle) / unit;
    sum += value;
    squares += value * value;
  }
  const spread = unit * Math.sqrt(squares / observed - (sum / observed) ** 2);
  return { observed, mean: middle + unit * (sum / observed), spread, least, greatest };
}

/** Columns that are gathered in one pass. A row's numbers share cache lines, and the rows come in random order. */
const GATHERED = 16;

/** Each column's observed values, which last until the next column's are asked for. */
function* observedValues({ values, columns }: Patients, slots: Int32Array): Iterator<Float64Array> {
  const size = slots.length;
  const buffer = new Float64Array(Math.min(GATHERED, columns) * size);
  for (let first = 0; first < columns; first += GATHERED) {
    const ends = new Int32Array(Math.min(GATHERED, columns - first)).map((_, c) => c * size);
    gather(buffer, ends, values.subarray(first), columns, slots);
    for (const [c, end] of ends.entries()) yield buffer.subarray(c * size, end);
  }
}

function gather(
  buffer: Float64Array,
  ends: Int32Array,
  values: Float64Array,
  columns: number,
  slots: Int32Array,
): void {
  for (let i = 0; i < slots.length; i++) {
    for (let c = 0, at = slots[i]! * columns; c < ends.length; c++, at++) {
      buffer[ends[c]!] = values[at]!;
      ends[c]! += Number(Number.isFinite(values[at]));
    }
  }
}

function gradesOf(values: Float64Array): number[] | null {
  const grades: number[] = [];
  for (let i = 0; i < values.length; i++) {
    if (grades.includes(values[i]!)) continue;
    if (!Number.isInteger(values[i]) || grades.push(values[i]!) > MOST_GRADES) return null;
  }
  return values.length >= PATIENTS_A_GRADE * grades.length ? grades.sort((a, b) => a - b) : null;
}

type Measured = Omit<Feature, "column" | "level">;

function measurePlainly(values: Float64Array): Measured {
  const summary = summarize(values);
  return { ...summary, ...NO_FENCES, leastToImpute: summary.least, grades: null };
}

function leastToImpute(values: Float64Array, least: number): number {
  const stray = Math.floor(STRAY_ZEROS * values.length);
  let zeros = 0;
  for (let i = 0; least === 0 && i < values.length; i++) zeros += Number(values[i] === 0);
  return zeros === 0 || zeros > stray ? least : values.toSorted()[stray]!;
}

function measureRobustly(values: Float64Array): Measured {
  const fences = fencesOf(values);
  const whole = summarize(values);
  const isTame = (value: number): boolean => value >= fences.floor && value <= fences.ceiling;
  const tame = isTame(whole.least) && isTame(whole.greatest) ? values : values.filter(isTame);
  const summary = tame === values ? whole : summarize(tame);
  return {
    ...summary,
    observed: values.length,
    ...fences,
    leastToImpute: leastToImpute(tame, summary.least),
    grades: gradesOf(tame),
  };
}

/** `slots` are in hash order. The paper's scales are plain means and standard deviations. */
export function measureScales(
  columns: readonly Column[],
  patients: Patients,
  slots: Int32Array,
  imputation: ModelOptions["imputation"],
): Scales {
  const measure = imputation === "paper" ? measurePlainly : measureRobustly;
  const features: Feature[] = [];
  const firstFeature = [0];
  const gathered = observedValues(patients, slots);
  const observed = columns.map(({ levels }, column) => {
    const values: Float64Array = gathered.next().value;
    if (values.length > 0 && !levels) features.push({ column, level: -1, ...measure(values) });
    for (let level = 1; values.length > 0 && levels && level < levels.length; level++) {
      features.push({ column, level, ...measurePlainly(values.map((value) => Number(value === level))) });
    }
    firstFeature.push(features.length);
    return values.length;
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

/** Writes the features of the covariates at `x[from]` to `z[to]`, with NaN for a gap. Returns whether one is wild. */
export function standardize(
  scales: Scales,
  x: Float64Array,
  from: number,
  z: Float64Array,
  to: number,
): boolean {
  const { features } = scales;
  let wild = false;
  for (let j = 0; j < features.length; j++) {
    const { column, level, mean, spread, floor, ceiling } = features[j]!;
    const value = x[from + column]!;
    if (!Number.isFinite(value)) z[to + j] = Number.NaN;
    else if (spread === 0) z[to + j] = 0;
    else {
      const score = ((level < 0 ? value : Number(value === level)) - mean) / spread;
      z[to + j] = Math.abs(score) > FARTHEST ? Math.sign(score) * FARTHEST : score;
      wild ||= value < floor || value > ceiling;
    }
  }
  return wild;
}

/** Brings each wild feature from `z[at]` on to the nearer end of the other values' range. */
export function clipWild({ features }: Scales, z: Float64Array, at: number): void {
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

/** The least and the greatest standardised value seen at the calibration. */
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
