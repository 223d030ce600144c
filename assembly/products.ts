// Tasks over all rows. Those that add up give each share a sum of its own.
import { addScaledRows, dotRows } from "./imputation/four-rows";
import { addGram, BATCH } from "./regression/gram";
import { get, rowOf, shareStart } from "./vector";

/** target = Zv */
export function multiplyAllRows(
  share: i32,
  _scratch: usize,
  shares: i32,
  target: usize,
  rows: usize,
  count: i32,
  width: i32,
  v: usize,
): void {
  const first = shareStart(share, shares, count);
  const length = shareStart(share + 1, shares, count) - first;
  dotRows(target + 8 * first, v, rowOf(rows, first, width), 0, length, width);
}

/** Zᵀw */
export function sumAllRows(
  share: i32,
  _scratch: usize,
  shares: i32,
  sums: usize,
  rows: usize,
  count: i32,
  width: i32,
  weights: usize,
): void {
  const first = shareStart(share, shares, count);
  const length = shareStart(share + 1, shares, count) - first;
  addScaledRows(rowOf(sums, share, width), rowOf(rows, first, width), weights + 8 * first, length, width);
}

export function copyScaled(target: usize, source: usize, factor: f64, width: i32): void {
  const f = f64x2.splat(factor);
  for (let at: usize = 0; at < (<usize>width) << 3; at += 32) {
    v128.store(target + at, f64x2.mul(f, v128.load(source + at)));
    v128.store(target + at, f64x2.mul(f, v128.load(source + at, 16)), 16);
  }
}

/** Adds ZᵀWZ of the rows from `first` up to `end` to a lower triangle. Null weights are 1, and none is negative. */
export function addWeightedRange(
  gram: usize,
  batch: usize,
  rows: usize,
  first: i32,
  end: i32,
  width: i32,
  weights: usize,
): void {
  let held = 0;
  for (let i = first; i < end; i++) {
    const weight: f64 = weights ? get(weights, i) : 1;
    // A row is copied even if its weight is 0, as a branch on a resample's zeros would be unpredictable.
    copyScaled(rowOf(batch, held, width), rowOf(rows, i, width), sqrt(weight), width);
    held += i32(weight !== 0);
    if (held < BATCH) continue;
    addGram(gram, batch, held, width);
    held = 0;
  }
  addGram(gram, batch, held, width);
}

/** The lower triangle of ZᵀWZ. The scratch holds a batch of rows. */
export function addWeightedGram(
  share: i32,
  scratch: usize,
  shares: i32,
  grams: usize,
  rows: usize,
  count: i32,
  width: i32,
  weights: usize,
): void {
  const first = shareStart(share, shares, count);
  const end = shareStart(share + 1, shares, count);
  addWeightedRange(rowOf(grams, share * width, width), scratch, rows, first, end, width, weights);
}
