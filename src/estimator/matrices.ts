import { createRequire } from "node:module";
import type * as MlMatrix from "ml-matrix";

// Importing this CommonJS package as a module makes Node scan it for exports, which takes 50 ms.
const { CholeskyDecomposition, Matrix }: typeof MlMatrix = createRequire(import.meta.url)("ml-matrix");

export interface Cholesky {
  /** For each variable, the variance that those before it leave unexplained. */
  readonly pivots: number[];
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
  return new Matrix(rows);
}

/** Factors part of a symmetric matrix; null where that part is empty or not positive definite. */
export function cholesky(
  matrix: Float64Array,
  width: number,
  chosen: readonly number[],
  ridge = 0,
): Cholesky | null {
  if (chosen.length === 0) return null;
  const factor = new CholeskyDecomposition(submatrix(matrix, width, chosen, ridge));
  if (!factor.isPositiveDefinite()) return null;
  return {
    pivots: factor.lowerTriangularMatrix.diag().map((root) => root * root),
    solve: (vector) => factor.solve(Matrix.columnVector(vector)).getColumn(0),
    inverse: () => factor.solve(Matrix.eye(chosen.length)).to2DArray(),
  };
}
