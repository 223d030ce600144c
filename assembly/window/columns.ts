import { get, getInt, put, putInt, rowOf } from "../vector";
import { isGiven, rowAt } from "./rows";

/** Writes the observed values of `size` columns, each in a run with room for `count`, and how many each has. */
export function gatherColumns(
  runs: usize,
  lengths: usize,
  first: i32,
  size: i32,
  values: usize,
  columns: i32,
  places: usize,
  count: i32,
): void {
  for (let i = 0; i < count; i++) {
    const episode = rowAt(values, columns, places, i);
    for (let c = 0; c < size; c++) {
      const value = get(episode, first + c);
      put(rowOf(runs, c, count), getInt(lengths, c), value);
      putInt(lengths, c, getInt(lengths, c) + i32(isGiven(value)));
    }
  }
}

/** Writes the mean, the standard deviation, the least and the greatest. A constant has a deviation of exactly 0. */
export function summarize(summary: usize, values: usize, count: i32): void {
  let low = f64x2.splat(Infinity);
  let high = f64x2.splat(-Infinity);
  for (let i = 0; i < count; i++) {
    low = f64x2.pmin(low, v128.load64_splat(values + 8 * i));
    high = f64x2.pmax(high, v128.load64_splat(values + 8 * i));
  }
  const least = f64x2.extract_lane(low, 0);
  const greatest = f64x2.extract_lane(high, 0);
  v128.store(summary, f64x2(least, 0));
  v128.store(summary, f64x2(least, greatest), 16);
  // In units of the range, so that no square overflows or vanishes.
  const unit = greatest / 2 - least / 2;
  const middle = least + unit;
  if (!(unit > 4 * f64.EPSILON * abs(middle))) return;
  let sum: f64 = 0;
  let squares: f64 = 0;
  for (let i = 0; i < count; i++) {
    const value = (get(values, i) - middle) / unit;
    sum += value;
    squares += value * value;
  }
  const mean = sum / count;
  v128.store(summary, f64x2(middle + unit * mean, unit * sqrt(squares / count - mean * mean)));
}
