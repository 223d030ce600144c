import { workspace } from "../native/workspace.js";
import { shuffle, uniformStream } from "../random.js";
import { PARTS, pooled } from "./part-sums.js";
import { type Problem, patientsIn, problemOf } from "./problem.js";
import { Solver } from "./solver.js";

const SPLITS = 25;
/** The gain in cross-validated log likelihood that the best λ seldom passes on pure noise. */
const GAIN_BY_CHANCE = 2;

/** Whether a model that gains so much over one with no covariates may owe it all to chance. */
export const isWeak = (gain: number): boolean => !(gain > GAIN_BY_CHANCE);

export interface Solution {
  readonly beta: Float64Array;
  readonly lambda: number;
  readonly gamma: number;
  readonly weak: boolean;
}

/** The λ that keeps all terms of pure noise out of a half sample, about 49 times in 50. */
const lambdaAboveChance = ({ order, patients }: Problem): number =>
  Math.sqrt((2 * Math.log(20 * Math.max(1, order.length))) / (patients / 2));

/**
 * The share of half samples in which the lasso selects each term. Both halves of each split are fitted. The
 * halves repeat the window's own flukes, so in a weak model a term counts only where it stands above chance.
 */
export function selectionFrequencies(
  sums: readonly Float64Array[],
  whole: Problem,
  { beta, lambda, gamma, weak }: Solution,
  seed: number,
): Float64Array {
  const selects = lambda > 0 && gamma === 1;
  if (!selects && !weak) return beta.map((value) => Number(value !== 0));
  const threshold = weak ? Math.max(selects ? lambda : 0, lambdaAboveChance(whole)) : lambda;
  const uniform = uniformStream(seed);
  const counts = new Float64Array(whole.features);
  let fits = 0;
  for (let split = 0; split < SPLITS; split++) {
    const order = shuffle([...sums], uniform);
    for (const half of [order.slice(0, PARTS / 2), order.slice(PARTS / 2)]) {
      workspace().scoped(() => {
        const total = pooled(half);
        if (patientsIn(total, whole) === 0) return;
        const solver = new Solver(problemOf(total, whole), 1, weak ? undefined : beta);
        solver.approximate(threshold);
        for (let j = 0; j < counts.length; j++) if (solver.beta[j] !== 0) counts[j]!++;
        fits++;
      });
    }
  }
  return counts.map((count, j) => (whole.order.subarray(0, whole.kept).includes(j) ? 1 : count / fits));
}
