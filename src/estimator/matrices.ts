import { createRequire } from "node:module";
import type * as MlMatrix from "ml-matrix";

/** Most fits never need it, and it takes a while to load. */
const library = (): typeof MlMatrix => createRequire(import.meta.url)("ml-matrix");

export interface Cholesky {
  solve(vector: readonly number[]): number[];
  inverse(): number[][];
}

/** The chosen rows and columns of a symmetric matrix, with `ridge` added to the diagonal. */
function submatrix(
  matrix: Float64Array,
  width: number,
  chosen: readonly number[],
  ridge = 0,
): MlMatrix.Matrix {
  const rows = chosen.map((j) =>
    chosen.map((k) => matrix[Math.max(j, k) * width + Math.min(j, k)]! + (j === k ? ridge : 0)),
  );
  return new (library().Matrix)(rows);
}

/** Factors part of a symmetric matrix; null where that part is empty or not positive definite. */
export function cholesky(
  matrix: Float64Array,
  width: number,
  chosen: readonly number[],
  ridge = 0,
): Cholesky | null {
  if (chosen.length === 0) return null;
  const { CholeskyDecomposition, Matrix } = library();
  const factor = new CholeskyDecomposition(submatrix(matrix, width, chosen, ridge));
  if (!factor.isPositiveDefinite()) return null;
  return {
    solve: (vector) => factor.solve(Matrix.columnVector(vector)).getColumn(0),
    inverse: () => factor.solve(Matrix.eye(chosen.length)).to2DArray(),
  };
}
