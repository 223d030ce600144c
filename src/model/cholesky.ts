import { SprimeError } from "../errors.js";

// A factor is a lower triangle, packed row by row, that holds the reciprocals of its diagonal.

/** Factorises the block of a symmetric matrix, `size` by `size`, at the first `count` of `indexes`. */
export function factorise(
  factor: Float64Array,
  matrix: Float64Array,
  size: number,
  indexes: Int32Array,
  count: number,
): void {
  for (let a = 0, row = 0; a < count; row += ++a) {
    const source = indexes[a]! * size;
    let pivot = matrix[source + indexes[a]!]!;
    for (let b = 0, other = 0; b < a; other += ++b) {
      let entry = matrix[source + indexes[b]!]!;
      for (let k = 0; k < b; k++) entry -= factor[row + k]! * factor[other + k]!;
      entry *= factor[other + b]!;
      factor[row + b] = entry;
      pivot -= entry * entry;
    }
    if (!(pivot > 0)) throw new SprimeError("The model is damaged: its imputation has no valid covariance");
    factor[row + a] = 1 / Math.sqrt(pivot);
  }
}

/** Replaces the first `count` numbers of `x` by the solution of LLᵀ y = x. */
export function solveFactorised(factor: Float64Array, x: Float64Array, count: number): void {
  for (let a = 0, row = 0; a < count; row += ++a) {
    let value = x[a]!;
    for (let b = 0; b < a; b++) value -= factor[row + b]! * x[b]!;
    x[a] = value * factor[row + a]!;
  }
  for (let a = count - 1; a >= 0; a--) {
    const row = (a * (a + 1)) >> 1;
    const value = x[a]! * factor[row + a]!;
    x[a] = value;
    for (let b = 0; b < a; b++) x[b]! -= value * factor[row + b]!;
  }
}
