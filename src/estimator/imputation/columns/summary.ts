import { workspace } from "../../native/workspace.js";
import { type Fences, fencesOf, NO_FENCES, sortedSample } from "./fences.js";

export interface Summary {
  readonly observed: number;
  readonly mean: number;
  /** The standard deviation; 0 for a constant. */
  readonly spread: number;
  readonly least: number;
  readonly greatest: number;
}

/** A column's summary. Outliers count in `observed`, and are left out of the other figures. */
export interface MeasuredColumn extends Summary, Fences {
  /** The least value, except that a 0 which very few have is taken for a failed measurement and passed over. */
  readonly leastToImpute: number;
  /** The column's distinct values in order, if they are a few whole numbers, as in a stage or a score. */
  readonly grades: readonly number[] | null;
  /** A low and a high quantile, which a saved model holds in place of the least and the greatest value. */
  readonly quantiles: readonly [number, number];
  /** Null for a level's indicator. */
  readonly quartiles: readonly number[] | null;
}

/** The share of values, and the least number of them, that lie beyond each of the `quantiles`. */
const TAIL_SHARE = 0.002;
const FEWEST_IN_TAIL = 2;
const STRAY_ZEROS = 0.01;
const MOST_GRADES = 16;
/** Fewer patients than this for each value may differ by chance, and are no sign of a score. */
const PATIENTS_A_GRADE = 3;

export function summarize(values: Float64Array): Summary {
  const space = workspace();
  return space.scoped(() => {
    const summary = space.doubles(4);
    space.kernel.summarize(summary.byteOffset, space.doubles(values).byteOffset, values.length);
    return {
      observed: values.length,
      mean: summary[0]!,
      spread: summary[1]!,
      least: summary[2]!,
      greatest: summary[3]!,
    };
  });
}

function gradesOf(values: Float64Array): number[] | null {
  const grades: number[] = [];
  for (let i = 0; i < values.length; i++) {
    if (grades.includes(values[i]!)) continue;
    if (!Number.isInteger(values[i]) || grades.push(values[i]!) > MOST_GRADES) return null;
  }
  return values.length >= PATIENTS_A_GRADE * grades.length ? grades.sort((a, b) => a - b) : null;
}

function quantilesOf(
  ascending: Float64Array,
  { floor, ceiling }: Fences,
): Pick<MeasuredColumn, "quantiles" | "quartiles"> {
  const inside = ascending.subarray(
    ascending.findIndex((value) => value >= floor),
    ascending.findLastIndex((value) => value <= ceiling) + 1,
  );
  const last = inside.length - 1;
  const rank = Math.min(last >> 1, Math.max(FEWEST_IN_TAIL, Math.floor(TAIL_SHARE * inside.length)));
  const quartiles = [0.25, 0.5, 0.75].map((share) => inside[Math.round(share * last)]!);
  return { quantiles: [inside[rank]!, inside[last - rank]!], quartiles };
}

/** Summarises a level's indicator, which has no outliers. */
export function measureIndicator(values: Float64Array): MeasuredColumn {
  const summary = summarize(values);
  const { least, greatest } = summary;
  return {
    ...summary,
    ...NO_FENCES,
    leastToImpute: least,
    grades: null,
    quantiles: [least, greatest],
    quartiles: null,
  };
}

/** Summarises all values, outliers included, as the paper does. */
export function measurePlainly(values: Float64Array): MeasuredColumn {
  const sample = sortedSample(values);
  return { ...measureIndicator(values), ...quantilesOf(sample, fencesOf(sample)) };
}

function leastToImpute(values: Float64Array, least: number): number {
  const stray = Math.floor(STRAY_ZEROS * values.length);
  let zeros = 0;
  for (let i = 0; least === 0 && i < values.length; i++) zeros += Number(values[i] === 0);
  return zeros === 0 || zeros > stray ? least : values.toSorted()[stray]!;
}

export function measureRobustly(values: Float64Array): MeasuredColumn {
  const sample = sortedSample(values);
  const fences = fencesOf(sample);
  const whole = summarize(values);
  const isInlier = (value: number): boolean => value >= fences.floor && value <= fences.ceiling;
  const inliers = isInlier(whole.least) && isInlier(whole.greatest) ? values : values.filter(isInlier);
  const summary = inliers === values ? whole : summarize(inliers);
  return {
    ...summary,
    observed: values.length,
    ...fences,
    leastToImpute: leastToImpute(inliers, summary.least),
    grades: gradesOf(inliers),
    ...quantilesOf(sample, fences),
  };
}
