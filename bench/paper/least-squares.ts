import { CholeskyDecomposition, Matrix, pseudoInverse } from "ml-matrix";
import { type Cohort, rowOf, rowsOf } from "../accuracy/cohort.js";

export function completeCases(cohort: Cohort) {
  const patients = [...cohort.y.keys()].filter((i) => !rowOf(cohort, i).some(Number.isNaN));
  return rowsOf(cohort, patients);
}

/** With too few patients it is the shortest solution, as in the authors' code. */
function solve(design: Matrix, y: Float64Array) {
  const outcome = Matrix.columnVector([...y]);
  if (design.rows > design.columns + 1) {
    const transposed = design.transpose();
    const factor = new CholeskyDecomposition(transposed.mmul(design));
    if (factor.isPositiveDefinite()) return factor.solve(transposed.mmul(outcome)).to1DArray();
  }
  return pseudoInverse(design, 1e-10).mmul(outcome).to1DArray();
}

/** The slopes under a free intercept. */
export function leastSquares({ columns, x, y }: Cohort): number[] {
  if (y.length < 2) return columns.map(() => 0);
  return solve(Matrix.from1DArray(y.length, columns.length, x).center("column"), y);
}

export function throughTheOrigin({ columns, x, y }: Cohort): number[] {
  if (y.length === 0) return columns.map(() => 0);
  return solve(Matrix.from1DArray(y.length, columns.length, x), y);
}
