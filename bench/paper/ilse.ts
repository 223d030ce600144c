import { type Cohort, rowOf, standardDeviation } from "../accuracy/cohort.js";
import { completeCases, leastSquares } from "./least-squares.js";
import { patternsOf } from "./patterns.js";

const MAX_ROUNDS = 20;
const TOLERANCE = 1e-3;

/** The covariates that a pattern lacks, grouped by their donors: those who have one and all that it has. */
function gapsOf(cohort: Cohort) {
  const rows = Array.from(cohort.y, (_, i) => rowOf(cohort, i));
  const patterns = patternsOf(rows);
  return patterns.flatMap(({ has, lacks, patients }) => {
    const groups = new Map<string, { covariates: number[]; donors: number[] }>();
    for (const j of lacks) {
      const giving = patterns.filter((other) => other.lacks.every((k) => k !== j && !has.includes(k)));
      const donors = giving.flatMap((other) => other.patients);
      groups.set(donors.join(), {
        covariates: [...(groups.get(donors.join())?.covariates ?? []), j],
        donors,
      });
    }
    return [...groups.values()].map((group) => ({ ...group, has, receivers: patients }));
  });
}

/** Taken less their maximum, so that a receiver far from every donor gets the nearest. They sum to 1. */
function kernelWeights(at: number, positions: number[], bandwidth: number) {
  let nearest = Infinity;
  for (const position of positions) nearest = Math.min(nearest, (position - at) ** 2);
  const weights = positions.map((position) =>
    Math.exp((nearest - (position - at) ** 2) / (2 * bandwidth ** 2)),
  );
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  return weights.map((weight) => weight / total);
}

/**
 * Iterative least squares (Lin, Liu and Lan). From the complete cases' fit, it fills each gap with a
 * kernel mean along the index x_A·β_A, refits, and repeats. h is n^(−1/3) standard deviations of the
 * index. A gap with no donor is 0, the mean of every covariate here.
 */
export function ilse(cohort: Cohort): number[] {
  const { x, y } = cohort;
  const p = cohort.columns.length;
  const gaps = gapsOf(cohort).filter(({ donors }) => donors.length > 0);
  const filled = x.map((value) => value || 0);
  let beta = leastSquares(completeCases(cohort));
  for (let round = 0; round < MAX_ROUNDS; round++) {
    for (const { covariates, has, receivers, donors } of gaps) {
      const indexes = [donors, receivers].map((patients) =>
        patients.map((i) => has.reduce((sum, k) => sum + x[i * p + k]! * beta[k]!, 0)),
      );
      const [positions, targets] = indexes as [number[], number[]];
      const bandwidth = y.length ** (-1 / 3) * (standardDeviation(positions) || 1);
      for (const [r, i] of receivers.entries()) {
        const weights = kernelWeights(targets[r]!, positions, bandwidth);
        for (const j of covariates) {
          filled[i * p + j] = weights.reduce((sum, weight, k) => sum + weight * x[donors[k]! * p + j]!, 0);
        }
      }
    }
    const before = beta;
    beta = leastSquares({ ...cohort, x: filled });
    if (beta.every((value, j) => Math.abs(value - before[j]!) < TOLERANCE)) break;
  }
  return beta;
}
