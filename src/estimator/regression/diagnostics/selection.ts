import { workspace } from "../../native/workspace.js";
import { shuffle, uniformStream } from "../../random.js";
import { unpenalisedTerms } from "../design/blocks.js";
import type { CurveTerms } from "../design/design.js";
import { PARTS } from "../likelihood/likelihood.js";
import { CoordinateDescent } from "../solver/coordinate-descent.js";
import { type GramProblem, problemOf, weightIn } from "../solver/gram-problem.js";
import { pooled } from "../solver/part-sums.js";

const SPLITS = 25;
/** The gain in cross-validated log likelihood that the best λ seldom passes on pure noise. */
const GAIN_BY_CHANCE = 2;

/**
 * Whether the model's gain over one with no covariates, given for each fold, could be chance. Repeated
 * patients multiply a chance gain, so the gain must also exceed its own standard error.
 */
export function isWeak(gains: readonly number[]): boolean {
  const total = gains.reduce((sum, gain) => sum + gain, 0);
  const scatter = gains.reduce((sum, gain) => sum + (gain - total / gains.length) ** 2, 0);
  return !(total > Math.max(GAIN_BY_CHANCE, Math.sqrt((scatter * gains.length) / (gains.length - 1))));
}

export interface Solution {
  readonly beta: Float64Array;
  readonly lambda: number;
  readonly gamma: number;
  readonly weak: boolean;
  /** The hash of each fitted row's patient. */
  readonly patientHashes: Uint32Array;
  /** A covariate counts as selected if its straight term is, or its nonlinear ones are. */
  readonly curves: readonly Pick<CurveTerms, "term" | "first">[];
}

/** A λ that nearly always keeps all terms of pure noise out of a half sample. A patient counts once. */
function lambdaAboveChance({ blocks, totalWeight }: GramProblem, patientHashes: Uint32Array): number {
  const half = (totalWeight / 2) * (new Set(patientHashes).size / patientHashes.length);
  return Math.sqrt((2 * Math.log(20 * Math.max(1, blocks.length))) / half);
}

/**
 * The share of half samples in which the lasso selects each term. Both halves of each split are fitted. The
 * halves repeat the window's own flukes, so in a weak model a term counts only where it stands above chance.
 */
export function selectionFrequencies(
  sums: readonly Float64Array[],
  whole: GramProblem,
  { beta, lambda, gamma, weak, patientHashes, curves }: Solution,
  seed: number,
): Float64Array {
  const selects = lambda > 0 && gamma === 1;
  if (!selects && !weak) return beta.map((value) => Number(value !== 0));
  const threshold = weak ? Math.max(selects ? lambda : 0, lambdaAboveChance(whole, patientHashes)) : lambda;
  const uniform = uniformStream(seed);
  const counts = new Float64Array(whole.features);
  let fits = 0;
  for (let split = 0; split < SPLITS; split++) {
    const order = shuffle([...sums], uniform);
    for (const half of [order.slice(0, PARTS / 2), order.slice(PARTS / 2)]) {
      workspace().scoped(() => {
        const total = pooled(half);
        if (weightIn(total, whole) === 0) return;
        const solver = new CoordinateDescent(problemOf(total, whole), 1, weak ? undefined : beta);
        solver.approximate(threshold);
        const isSelected = (j: number): boolean => solver.beta[j] !== 0;
        for (let j = 0; j < counts.length; j++) if (isSelected(j)) counts[j]!++;
        for (const { term, first } of curves) if (!isSelected(term) && isSelected(first)) counts[term]!++;
        fits++;
      });
    }
  }
  const kept = unpenalisedTerms(whole.blocks);
  return counts.map((count, j) => (kept.includes(j) ? 1 : count / fits));
}
