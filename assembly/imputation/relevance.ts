import { addProduct, get, getFloat, getInt, quad } from "../vector";

/** Six bins of a standardised feature, and a seventh for its gaps. */
const BINS = 7;

/**
 * A task: over at most `most` evenly spaced rows that have one `wanted` feature, sums (1, its value, its residual,
 * its squared residual) in each bin of each feature.
 */
export function sumByBin(
  chunk: i32,
  _scratch: usize,
  wanted: usize,
  sums: usize,
  rows: usize,
  count: i32,
  features: i32,
  width: i32,
  means: usize,
  bases: usize,
  most: i32,
): void {
  const j = getInt(wanted, chunk);
  let having = 0;
  for (let i = 0; i < count; i++) having += i32(getFloat(bases, 4 * (i * features + j)) === 0);
  let due = 0;
  for (let i = 0; i < count; i++) {
    const basis = quad(bases, i * features);
    if (getFloat(basis, 4 * j) !== 0) continue;
    due += min(most, having);
    if (due < having) continue;
    due -= having;
    const value = <f32>get(rows, i * width + j);
    const residual = value - getFloat(means, i * features + j);
    const terms = f32x4(1, value, residual, residual * residual);
    for (let k = 0; k < features; k++) {
      // The basis holds half the value, so bins are 0.6 standard deviations wide.
      const position =
        i32x4.extract_lane(
          i32x4.trunc_sat_f32x4_s(
            addProduct(f32x4.splat(10), v128.load(quad(basis, k)), f32x4.splat(1 / 0.3)),
          ),
          1,
        ) - 7;
      const bin = select(6, min(5, max(0, position)), getFloat(basis, 4 * k) !== 0);
      const at = quad(sums, (j * features + k) * BINS + bin);
      v128.store(at, f32x4.add(v128.load(at), terms));
    }
  }
}
