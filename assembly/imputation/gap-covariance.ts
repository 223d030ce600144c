// EM needs the sum over rows of their gaps' covariance UᵀU. Rows share their first rows of U with their
// neighbours, so each row of U is added once, when it is replaced, weighted by all the rows that used it.

import { addScaled, get, getInt, put, rowOf } from "../vector";
import { combineRows, gapCount, gaps, root, stride } from "./gaps";

let total: f64 = 0;
/** For each row of U, the value of `total` when that row was added. */
let since: usize = 0;
let factors: usize = 0;
let line: usize = 0;
/**
 * The covariance that replaced rows of U contributed to the gaps that are still current, indexed by their
 * position in `gaps`.
 */
let pending: usize = 0;

/** Takes `width + 3` rows of scratch, and returns what follows them. */
export function beginCovariance(scratch: usize, width: i32): usize {
  memory.fill(scratch, 0, 8 * (width + 3) * stride);
  total = 0;
  since = scratch;
  factors = rowOf(scratch, 1, stride);
  line = rowOf(scratch, 2, stride);
  pending = rowOf(scratch, 3, stride);
  return rowOf(pending, width, stride);
}

export function weighCovariance(weight: f64): void {
  total += weight;
}

/** Adds to the lower triangle of `sums` the pending covariance of the current gaps, except the first `kept`. */
export function retireGaps(sums: usize, kept: i32, width: i32): void {
  for (let a = 0; a < gapCount && kept < gapCount; a++) {
    const first = max(a, kept);
    for (let k = first; k < gapCount; k++)
      put(factors, k, (total - get(since, k)) * get(root, k * stride + a));
    combineRows(line, root, factors, 1, first, gapCount, a + 1, false);
    const own = rowOf(pending, a, stride);
    if (a < kept) addScaled(own, line, 1, (a + 4) & ~3);
    const j = getInt(gaps, a);
    for (let b = 0; a >= kept && b <= a; b++) {
      const k = getInt(gaps, b);
      const at = max(j, k) * width + min(j, k);
      put(sums, at, get(sums, at) + get(own, b) + get(line, b));
      put(own, b, 0);
    }
  }
}

/** Starts counting the weight of the gaps after the first `kept`. */
export function admitGaps(kept: i32): void {
  for (let a = kept; a < gapCount; a++) put(since, a, total);
}
