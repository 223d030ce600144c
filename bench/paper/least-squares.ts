import { CholeskyDecomposition, Matrix, pseudoInverse } from "ml-matrix";
import { type Cohort, mean, rowOf, rowsOf } from "../accuracy/cohort.js";

export function completeCases(cohort: Cohort) {
  const patients = [...cohort.y.keys()].filter((i) => !rowOf(cohort, i).some(Number.isNaN));
  return rowsOf(cohort, patients);
}

/** Slopes under a free intercept. With too few patients it is the shortest solution, as in the authors' code. */
export function leastSquares({ columns, x, y }: Cohort): number[] {
  const [n, p] = [y.length, columns.length];
  if (n < 2) return columns.map(() => 0);
  const design = Matrix.from1DArray(n, p, x).center("column");
  const centre = mean([...y]);
  const outcome = Matrix.columnVector(Array.from(y, (value) => value - centre));
  if (n > p + 1) {
    const transposed = design.transpose();
    const factor = new CholeskyDecomposition(transposed.mmul(design));
    if (factor.isPositiveDefinite()) return factor.solve(transposed.mmul(outcome)).to1DArray();
  }
  return pseudoInverse(design, 1e-10).mmul(outcome).to1DArray();
}
