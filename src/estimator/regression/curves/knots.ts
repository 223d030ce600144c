// Knots and ends are saved with the model, so they are rounded quantiles and never one patient's value.
import { roundTo, stepFor } from "../../../model/file/rounding.js";

/** A covariate with fewer values stays straight. */
const FEWEST_VALUES = 50;
/** The quantiles at which the knots lie. */
const KNOT_SHARES = [0.02, 0.2, 0.5, 0.8, 0.98];
/**
 * A value that is very common, such as a count of 0, weighs no more than this share, or every knot would fall
 * on it.
 */
const MOST_SHARE_OF_A_VALUE = 0.1;
/** No quantile is taken with fewer values than this beyond it. */
const FEWEST_BEYOND = 5;
const END_SHARE = 0.002;
/** A knot is rounded in steps of at most this share of the distance to its further neighbour. */
const ROUNDING_SHARE = 1 / 20;

export interface Knots {
  /** At least three, ascending. The curve is cubic between them, and straight outside them. */
  readonly knots: readonly number[];
  /** Values beyond these ends count as the end itself. */
  readonly low: number;
  readonly high: number;
}

function quantileOf(sorted: Float64Array, share: number): number {
  const last = sorted.length - 1;
  const beyond = Math.min(FEWEST_BEYOND, last >> 1);
  return sorted[Math.max(beyond, Math.min(last - beyond, Math.round(share * last)))]!;
}

const distinct = (values: readonly number[]): number[] => [...new Set(values)].sort((a, b) => a - b);

/**
 * The ends of the grid. Each lies beyond the 0.2% quantile of its tail, by three times the distance from the
 * 0.8% quantile. That is about four standard deviations of a normal covariate, and further in a long tail.
 */
function endsOf(sorted: Float64Array): [number, number] {
  const share = Math.max(END_SHARE, FEWEST_BEYOND / sorted.length);
  const extended = (outer: number, inner: number): number =>
    4 * quantileOf(sorted, outer) - 3 * quantileOf(sorted, inner);
  const low = extended(share, 4 * share);
  return [sorted[0]! >= 0 ? Math.max(0, low) : low, extended(1 - share, 1 - 4 * share)];
}

/**
 * Places knots from a covariate's sorted observed values. Returns null if they are too few, or too few
 * differ.
 */
export function placeKnots(sorted: Float64Array): Knots | null {
  if (sorted.length < FEWEST_VALUES) return null;
  const mostCopies = Math.max(2 * FEWEST_BEYOND, Math.ceil(MOST_SHARE_OF_A_VALUE * sorted.length));
  const thinned = sorted.filter((value, i) => i < mostCopies || value !== sorted[i - mostCopies]);
  const exact = distinct(KNOT_SHARES.map((share) => quantileOf(thinned, share)));
  const steps = exact.map((knot, k) =>
    stepFor(ROUNDING_SHARE * Math.max(knot - (exact[k - 1] ?? knot), (exact[k + 1] ?? knot) - knot)),
  );
  const knots = distinct(exact.map((knot, k) => roundTo(knot, steps[k]!)));
  if (knots.length < 3) return null;
  const ends = endsOf(sorted);
  const low = Math.min(knots[0]!, roundTo(ends[0], steps[0]!, Math.floor));
  const high = Math.max(knots.at(-1)!, roundTo(ends[1], steps.at(-1)!, Math.ceil));
  return Number.isFinite(high - low) ? { knots, low, high } : null;
}
