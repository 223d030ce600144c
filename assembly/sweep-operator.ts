import { addScaled, get, getInt, put, rowOf } from "./vector";

/** One step of Goodnight's sweep, on row and column j of the `chosen` rows of a symmetric matrix. */
export function sweepPivot(matrix: usize, width: i32, j: i32, chosen: usize, count: i32): void {
  const row = rowOf(matrix, j, width);
  const pivot = get(row, j);
  put(row, j, 1);
  for (let k = 0; k < width; k++) put(row, k, get(row, k) / pivot);
  for (let a = 0; a < count; a++) {
    const other = rowOf(matrix, getInt(chosen, a), width);
    if (other === row) continue;
    const factor = get(other, j);
    put(other, j, 0);
    addScaled(other, row, -factor, width);
  }
}
