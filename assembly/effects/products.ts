import { addGram, BATCH, mirrorLower } from "../gram";
import { dot, get, put, rowOf } from "../vector";

/** target = Zv */
export function multiplyAllRows(target: usize, rows: usize, count: i32, width: i32, v: usize): void {
  for (let i = 0; i < count; i++) put(target, i, dot(rowOf(rows, i, width), v, width));
}

export function copyScaled(target: usize, source: usize, factor: f64, width: i32): void {
  const f = f64x2.splat(factor);
  for (let at: usize = 0; at < (<usize>width) << 3; at += 16) {
    v128.store(target + at, f64x2.mul(f, v128.load(source + at)));
  }
}

/** gram += ZᵀWZ, for weights that are not negative. Null weights are 1. The scratch holds a batch of rows. */
export function addWeightedGram(
  gram: usize,
  scratch: usize,
  rows: usize,
  count: i32,
  width: i32,
  weights: usize,
): void {
  let held = 0;
  for (let i = 0; i < count; i++) {
    const weight: f64 = weights ? get(weights, i) : 1;
    if (weight === 0) continue;
    copyScaled(rowOf(scratch, held, width), rowOf(rows, i, width), sqrt(weight), width);
    if (++held < BATCH) continue;
    addGram(gram, scratch, held, width);
    held = 0;
  }
  addGram(gram, scratch, held, width);
  mirrorLower(gram, width);
}
