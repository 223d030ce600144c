import { addScaled, dot, get, getInt, put, rowOf } from "./vector";

/** Adds up each column, and its squares. */
export function sumColumns(sums: usize, squares: usize, rows: usize, count: i32, width: i32): void {
  for (let i = 0; i < count; i++) {
    const row = rowOf(rows, i, width);
    for (let at: usize = 0; at < (<usize>width) << 3; at += 16) {
      const pair = v128.load(row + at);
      v128.store(sums + at, f64x2.add(v128.load(sums + at), pair));
      v128.store(squares + at, f64x2.add(v128.load(squares + at), f64x2.mul(pair, pair)));
    }
  }
}

/** Makes each value (value − mean) · factor, and notes in `reach` how far from 0 each column then gets. */
export function rescaleColumns(
  rows: usize,
  count: i32,
  width: i32,
  means: usize,
  factors: usize,
  reach: usize,
): void {
  for (let i = 0; i < count; i++) {
    const row = rowOf(rows, i, width);
    for (let at: usize = 0; at < (<usize>width) << 3; at += 16) {
      const pair = f64x2.mul(f64x2.sub(v128.load(row + at), v128.load(means + at)), v128.load(factors + at));
      v128.store(row + at, pair);
      v128.store(reach + at, f64x2.pmax(v128.load(reach + at), f64x2.abs(pair)));
    }
  }
}

/** Writes Zβ for the rows whose part has its bit set in `mask`. */
export function multiplyRows(
  products: usize,
  rows: usize,
  count: i32,
  width: i32,
  beta: usize,
  parts: usize,
  mask: i32,
): void {
  for (let i = 0; i < count; i++) {
    if ((mask >> getInt(parts, i)) & 1) put(products, i, dot(rowOf(rows, i, width), beta, width));
  }
}

/** Adds each row, times its factor, to the sum of its group. */
export function sumRows(
  sums: usize,
  rows: usize,
  count: i32,
  width: i32,
  factors: usize,
  groups: usize,
): void {
  for (let i = 0; i < count; i++) {
    const factor = get(factors, i);
    if (factor === 0) continue;
    addScaled(rowOf(sums, getInt(groups, i), width), rowOf(rows, i, width), factor, width);
  }
}

/** matrix += factor · uvᵀ */
export function addOuter(matrix: usize, u: usize, v: usize, factor: f64, width: i32): void {
  for (let i = 0; i < width; i++) {
    if (get(u, i) !== 0) addScaled(rowOf(matrix, i, width), v, factor * get(u, i), width);
  }
}
