// Episodes come as the covariates of a window, row by row, and the `places` of some of those rows.
import { getInt, rowOf } from "../vector";

export function rowAt(values: usize, columns: i32, places: usize, i: i32): usize {
  return rowOf(values, getInt(places, i), columns);
}

/** Anything but a finite number is a gap. */
export function isGiven(value: f64): bool {
  return value - value === 0;
}
