// The conditional distribution of one row's gaps M, under a Gaussian with precision P. `root` is U, the inverse of
// the Cholesky factor of P_MM, so that the gaps' covariance is UᵀU.
// Each thread has its own copy of these variables.

import { dot, get, getInt, put, putInt, rowOf } from "../vector";
import { dotRows } from "./four-rows";

export let gaps: usize = 0;
export let gapCount = 0;
export let root: usize = 0;
/** The length of a row of `root`: a multiple of eight. */
export let stride = 0;
/** The gaps' mean is Uᵀ times this, and adding standard normals to it makes that a draw. */
export let pull: usize = 0;
let order: usize = 0;
/** For each pair of features, which of the two the last row had. */
let present: usize = 0;
let found: usize = 0;
let foundCount = 0;
let spare: usize = 0;
/** How many leading gaps this row shares with the last. Their rows of `root` are reused. */
export let unchanged = 0;

/** Takes `width + 4` rows of `width + 4` numbers of scratch, and returns what follows. Gaps go in `featureOrder`. */
export function beginRows(scratch: usize, width: i32, featureOrder: usize): usize {
  order = featureOrder;
  stride = (width + 7) & ~7;
  gaps = scratch;
  present = scratch + 4 * stride;
  memory.fill(present, 0xff, stride);
  found = rowOf(scratch, 1, stride);
  pull = rowOf(scratch, 2, stride);
  spare = rowOf(scratch, 3, stride);
  root = rowOf(scratch, 4, stride);
  gapCount = 0;
  return rowOf(root, width, stride);
}

/**
 * target = Σ factors[k·step] · rows[k] for k from `first` up to `end`, in the first `length` columns.
 * The rows are `stride` long. Where they are `triangular`, the zeros above the diagonal are passed over.
 */
export function combineRows(
  target: usize,
  rows: usize,
  factors: usize,
  step: i32,
  first: i32,
  end: i32,
  length: i32,
  triangular: bool,
): void {
  const rowBytes = (<usize>stride) << 3;
  const stepBytes = (<usize>step) << 3;
  const last = rowOf(factors, end, step);
  for (let column = 0; column < length; column += 8, target += 64) {
    let a = f64x2.splat(0);
    let b = a;
    let c = a;
    let d = a;
    const k = triangular ? max(first, column) : first;
    let row = rowOf(rows, k, stride) + 8 * column;
    for (let at = rowOf(factors, k, step); at < last; at += stepBytes, row += rowBytes) {
      const factor = v128.load64_splat(at);
      a = f64x2.add(a, f64x2.mul(factor, v128.load(row)));
      b = f64x2.add(b, f64x2.mul(factor, v128.load(row, 16)));
      c = f64x2.add(c, f64x2.mul(factor, v128.load(row, 32)));
      d = f64x2.add(d, f64x2.mul(factor, v128.load(row, 48)));
    }
    v128.store(target, a);
    v128.store(target, b, 16);
    v128.store(target, c, 32);
    v128.store(target, d, 48);
  }
}

/**
 * Writes the row less `weight` times the mean to `x`, with 0 at its gaps. Returns whether the gaps differ
 * from the last row's.
 */
export function findGaps(x: usize, row: usize, weight: f64, features: i32, width: i32, mean: usize): bool {
  const scale = f64x2.splat(weight);
  let changes = 0;
  let total = 0;
  for (let at: usize = 0, last = present; at < (<usize>features) << 3; at += 16, last++) {
    const pair = f64x2.sub(v128.load(row + at), f64x2.mul(scale, v128.load(mean + at)));
    const has = f64x2.eq(pair, pair);
    v128.store(x + at, v128.and(pair, has));
    changes |= i64x2.bitmask(has) ^ <i32>load<u8>(last);
    store<u8>(last, i64x2.bitmask(has));
    total += 2 - popcnt(i64x2.bitmask(has));
  }
  for (let j = features; j < width; j++) put(x, j, 0);
  if (changes === 0) return false;
  let count = 0;
  for (let a = 0; a < features && count < total; a++) {
    const j = getInt(order, a);
    putInt(found, count, j);
    count += i32(isNaN(get(row, j)));
  }
  let same = 0;
  while (same < min(count, gapCount) && getInt(found, same) === getInt(gaps, same)) same++;
  foundCount = count;
  unchanged = same;
  return same < max(count, gapCount);
}

/** Makes the gaps just found the current ones, by bordering `root` with a row for each. */
export function factorGaps(precision: usize, width: i32): void {
  gapCount = foundCount;
  for (let a = unchanged; a < gapCount; a++) {
    const j = getInt(found, a);
    putInt(gaps, a, j);
    const source = rowOf(precision, j, width);
    const row = rowOf(root, a, stride);
    for (let b = 0; b < a; b++) put(spare, b, get(source, getInt(gaps, b)));
    for (let b = a; b & 3; b++) put(spare, b, 0);
    let remaining = get(source, j);
    for (let b = 0; b < a; b++) {
      const entry = dot(rowOf(root, b, stride), spare, (b + 4) & ~3);
      put(pull, b, entry);
      remaining -= entry * entry;
    }
    const diagonal = 1 / sqrt(max(remaining, 1e-12 * get(source, j)));
    for (let b = 0; b < a; b++) put(pull, b, -diagonal * get(pull, b));
    combineRows(row, root, pull, 1, 0, a, a + 1, true);
    put(row, a, diagonal);
  }
}

/** Sets `pull` from a row that `findGaps` wrote. */
export function pullGaps(x: usize, precision: usize, width: i32): void {
  dotRows(spare, x, precision, gaps, gapCount, width);
  for (let a = gapCount; a & 3; a++) put(spare, a, 0);
  for (let a = 0; a < gapCount; a++) put(pull, a, -dot(rowOf(root, a, stride), spare, (a + 4) & ~3));
}

export function fillGaps(x: usize): void {
  combineRows(spare, root, pull, 1, 0, gapCount, gapCount, true);
  for (let a = 0; a < gapCount; a++) put(x, getInt(gaps, a), get(spare, a));
}
