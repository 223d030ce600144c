/** The WebAssembly passes over the rows of a logistic or Cox fit. `assembly/` explains each. */
export interface LikelihoodKernel {
  sumColumns(sums: number, squares: number, rows: number, count: number, width: number): void;
  rescaleColumns(
    rows: number,
    count: number,
    width: number,
    means: number,
    factors: number,
    reach: number,
  ): void;
  multiplyRows(
    products: number,
    rows: number,
    count: number,
    width: number,
    beta: number,
    parts: number,
    mask: number,
  ): void;
  sumRows(sums: number, rows: number, count: number, width: number, factors: number, groups: number): void;
  addOuter(matrix: number, u: number, v: number, factor: number, width: number): void;
  logisticLoss(
    predictors: number,
    events: number,
    parts: number,
    mask: number,
    count: number,
    residuals: number,
    weights: number,
  ): number;
  relativeRisks(risks: number, predictors: number, count: number): number;
  coxLoss(predictors: number, shift: number, ...rowsAndSpans: number[]): number;
  coxResiduals(...rowsAndResults: number[]): void;
}
