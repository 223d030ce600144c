import { type Cohort, rowOf, standardDeviation } from "../accuracy/cohort.js";
import { completeCases, leastSquares } from "./least-squares.js";
import { patternsOf } from "./patterns.js";

const MAX_ROUNDS = 20;
const TOLERANCE = 1e-3;

/** Each covariate that a pattern lacks, with the patients who have it and all that the pattern has. */
function gapsOf(cohort: Cohort) {
  const rows = Array.from(cohort.y, (_, i) => rowOf(cohort, i));
  return patternsOf(rows).flatMap(({ has, lacks, patients }) =>
    lacks.map((j) => {
      const donors = [...rows.keys()].filter((i) => [...has, j].every((k) => !Number.isNaN(rows[i]![k])));
      return { j, has, receivers: patients, donors };
    }),
  );
}

/** The weights are taken less their maximum, so that a receiver far from every donor gets the nearest. */
function kernelMean(at: number, positions: number[], values: number[], bandwidth: number) {
  let nearest = Infinity;
  for (const position of positions) nearest = Math.min(nearest, (position - at) ** 2);
  let [sum, total] = [0, 0];
  for (let k = 0; k < positions.length; k++) {
    const weight = Math.exp((nearest - (positions[k]! - at) ** 2) / (2 * bandwidth ** 2));
    sum += weight * values[k]!;
    total += weight;
  }
  return sum / total;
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
    for (const { j, has, receivers, donors } of gaps) {
      const index = (i: number) => has.reduce((sum, k) => sum + x[i * p + k]! * beta[k]!, 0);
      const positions = donors.map(index);
      const values = donors.map((i) => x[i * p + j]!);
      const bandwidth = y.length ** (-1 / 3) * (standardDeviation(positions) || 1);
      for (const i of receivers) filled[i * p + j] = kernelMean(index(i), positions, values, bandwidth);
    }
    const before = beta;
    beta = leastSquares({ ...cohort, x: filled });
    if (beta.every((value, j) => Math.abs(value - before[j]!) < TOLERANCE)) break;
  }
  return beta;
}
