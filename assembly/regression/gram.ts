import { get, getInt, put, rowOf } from "../vector";

/** Rows taken at a time, so that they stay in the first-level cache. */
export const BATCH = 64;

function addPair(at: usize, low: v128, high: v128): void {
  v128.store(at, f64x2.add(v128.load(at), low));
  v128.store(at, f64x2.add(v128.load(at, 16), high), 16);
}

/** Adds ZᵀZ to the lower triangle of `gram`, in tiles of four by four that fit the registers. */
export function addGram(gram: usize, rows: usize, count: i32, width: i32): void {
  const step = (<usize>width) << 3;
  const end = rowOf(rows, count, width);
  for (let i: usize = 0; i < step; i += 32) {
    for (let j: usize = 0; j <= i; j += 32) {
      let a0 = f64x2.splat(0);
      let a1 = a0;
      let b0 = a0;
      let b1 = a0;
      let c0 = a0;
      let c1 = a0;
      let d0 = a0;
      let d1 = a0;
      for (let row = rows; row < end; row += step) {
        const low = v128.load(row + j);
        const high = v128.load(row + j, 16);
        let f = v128.load64_splat(row + i);
        a0 = f64x2.add(a0, f64x2.mul(f, low));
        a1 = f64x2.add(a1, f64x2.mul(f, high));
        f = v128.load64_splat(row + i, 8);
        b0 = f64x2.add(b0, f64x2.mul(f, low));
        b1 = f64x2.add(b1, f64x2.mul(f, high));
        f = v128.load64_splat(row + i, 16);
        c0 = f64x2.add(c0, f64x2.mul(f, low));
        c1 = f64x2.add(c1, f64x2.mul(f, high));
        f = v128.load64_splat(row + i, 24);
        d0 = f64x2.add(d0, f64x2.mul(f, low));
        d1 = f64x2.add(d1, f64x2.mul(f, high));
      }
      const tile = gram + i * width + j;
      addPair(tile, a0, a1);
      addPair(tile + step, b0, b1);
      addPair(tile + 2 * step, c0, c1);
      addPair(tile + 3 * step, d0, d1);
    }
  }
}

export function mirrorLower(matrix: usize, width: i32): void {
  for (let i = 0; i < width; i++) {
    for (let j = 0; j < i; j++) put(matrix, j * width + i, get(matrix, i * width + j));
  }
}

/** A task: adds the rows that `parts` assigns to `part` to that part's Gram matrix, with `weights` if given. */
export function addPartGram(
  part: i32,
  scratch: usize,
  grams: usize,
  rows: usize,
  parts: usize,
  count: i32,
  width: i32,
  weights: usize,
): void {
  const gram = rowOf(grams, part * width, width);
  let held = 0;
  for (let i = 0; i < count; i++) {
    if (getInt(parts, i) !== part) continue;
    const row = rowOf(rows, i, width);
    const factor = f64x2.splat(weights ? sqrt(max(get(weights, i), 0)) : 1);
    const copy = rowOf(scratch, held, width);
    for (let at: usize = 0; at < (<usize>width) << 3; at += 16) {
      v128.store(copy + at, f64x2.mul(factor, v128.load(row + at)));
    }
    if (++held < BATCH) continue;
    addGram(gram, scratch, held, width);
    held = 0;
  }
  if (held > 0) addGram(gram, scratch, held, width);
}
