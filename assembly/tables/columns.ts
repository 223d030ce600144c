// A branch on gaps would be unpredictable, so these functions compare in vectors, where a NaN needs no
// branch.
import { get, put, rowOf } from "../vector";

function between(pair: v128, low: f64, high: f64): v128 {
  return v128.and(f64x2.gt(pair, f64x2.splat(low)), f64x2.lt(pair, f64x2.splat(high)));
}

function total(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

/**
 * Writes the number, the least, the greatest, the mean and the standard deviation of the values strictly between two
 * bounds. `values` has room for one more.
 */
export function describeBetween(summary: usize, values: usize, count: i32, low: f64, high: f64): void {
  const end = rowOf(values, count, 1);
  store<f64>(end, NaN);
  let lows = f64x2.splat(Infinity);
  let highs = f64x2.splat(-Infinity);
  for (let at = values; at < end; at += 16) {
    const pair = v128.load(at);
    lows = f64x2.pmin(lows, v128.bitselect(pair, lows, between(pair, low, high)));
    highs = f64x2.pmax(highs, v128.bitselect(pair, highs, between(pair, low, high)));
  }
  const least = min(f64x2.extract_lane(lows, 0), f64x2.extract_lane(lows, 1));
  const greatest = max(f64x2.extract_lane(highs, 0), f64x2.extract_lane(highs, 1));
  // Summing distances from the midpoint avoids cancellation.
  const middle = least / 2 + greatest / 2;
  let counts = f64x2.splat(0);
  let sums = counts;
  let squares = counts;
  for (let at = values; at < end; at += 16) {
    const mask = between(v128.load(at), low, high);
    const away = v128.and(f64x2.sub(v128.load(at), f64x2.splat(middle)), mask);
    counts = f64x2.add(counts, v128.and(f64x2.splat(1), mask));
    sums = f64x2.add(sums, away);
    squares = f64x2.add(squares, f64x2.mul(away, away));
  }
  const shift = total(sums) / total(counts);
  put(summary, 0, total(counts));
  put(summary, 1, least);
  put(summary, 2, greatest);
  put(summary, 3, middle + shift);
  put(summary, 4, sqrt(total(squares) / total(counts) - shift * shift));
}

/** The index of the first value from `from` on that is at most `low` or at least `high`, or else `count`. */
export function nextOutside(values: usize, from: i32, count: i32, low: f64, high: f64): i32 {
  for (; from < count; from++) {
    const value = f64x2.splat(get(values, from));
    if (v128.any_true(v128.or(f64x2.le(value, f64x2.splat(low)), f64x2.ge(value, f64x2.splat(high))))) break;
  }
  return from;
}
