import type { Draws } from "./paper-random.js";

/** Every covariate has mean 0 and variance 1. */
export interface CovariateModel {
  /** Fills one patient's row. */
  draw(row: Float64Array, draws: Draws): void;
  correlation(j: number, k: number): number;
}

/** Normal, with one correlation for every pair. */
export function equalCorrelation(rho: number): CovariateModel {
  return {
    draw(row, draws): void {
      const shared = Math.sqrt(rho) * draws.normal();
      for (let j = 0; j < row.length; j++) row[j] = shared + Math.sqrt(1 - rho) * draws.normal();
    },
    correlation: (j, k) => (j === k ? 1 : rho),
  };
}

/** Normal, with correlation ρ^|j − k|. */
export function decayingCorrelation(rho: number): CovariateModel {
  return {
    draw(row, draws): void {
      row[0] = draws.normal();
      for (let j = 1; j < row.length; j++)
        row[j] = rho * row[j - 1]! + Math.sqrt(1 - rho ** 2) * draws.normal();
    },
    correlation: (j, k) => rho ** Math.abs(j - k),
  };
}

/** Each has mean 0 and variance 1 on a standard normal. */
const CURVES: readonly ((u: number) => number)[] = [
  (u) => (u * u - 1) / Math.SQRT2,
  (u) => Math.sin(2 * u) / Math.sqrt((1 - Math.exp(-8)) / 2),
  (u) => (Math.abs(u) - Math.sqrt(2 / Math.PI)) / Math.sqrt(1 - 2 / Math.PI),
  (u) => u,
];
const TRAITS = 3;

/** E[f(u) g(u)] for a standard normal u, by the rectangle rule. */
function expectedProduct(f: (u: number) => number, g: (u: number) => number): number {
  const step = 0.01;
  let sum = 0;
  for (let u = -8; u <= 8; u += step) sum += f(u) * g(u) * Math.exp((-u * u) / 2);
  return (sum * step) / Math.sqrt(2 * Math.PI);
}

/**
 * Not in the paper. Each covariate is a curve of one of three hidden traits, plus noise: X1 to X3 are
 * parabolas, X4 to X6 waves, X7 to X9 absolute values and X10 to X12 straight lines, and so on round.
 */
export function relatedByCurves(noiseShare = 0.2): CovariateModel {
  const curveOf = (j: number): ((u: number) => number) => CURVES[Math.floor(j / TRAITS) % CURVES.length]!;
  return {
    draw(row, draws): void {
      const traits = Array.from({ length: TRAITS }, draws.normal);
      for (let j = 0; j < row.length; j++) {
        const signal = curveOf(j)(traits[j % TRAITS]!);
        row[j] = Math.sqrt(1 - noiseShare) * signal + Math.sqrt(noiseShare) * draws.normal();
      }
    },
    correlation(j, k): number {
      if (j === k) return 1;
      return j % TRAITS === k % TRAITS ? (1 - noiseShare) * expectedProduct(curveOf(j), curveOf(k)) : 0;
    },
  };
}
