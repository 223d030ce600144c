import type { Blend, Receivers } from "../tuned/receivers.js";

/** The hidden cells of one feature, with their true values. */
export interface Trial {
  readonly receivers: Receivers;
  readonly truths: readonly number[];
}

// Bounds on the weights, in the order correction, residual, plain. The residual's weight is never 0.
const LEAST = [0, 0.1, 0];
const MOST = [1.5, 1.5, 1];
const PRIOR_MEAN = [0, 0, 0];
/**
 * Prior standard deviations: of the cohort's weights around `PRIOR_MEAN`, and of a feature's around the
 * cohort's.
 */
const COHORT_SPREAD = [0.5, 0.5, 0.2];
const FEATURE_SPREAD = [0.3, 0.3, 0.1];

/** The normal equations of the Gaussian's errors on the three adjustments, in units of those errors' variance. */
export function normalEquationsOf(trials: readonly Trial[]): Float64Array {
  const sums = new Float64Array(16);
  const terms = new Float64Array(4);
  let count = 0;
  for (const { receivers, truths } of trials) {
    for (let r = 0; r < truths.length; r++, count++) {
      terms[0] = receivers.correction(r);
      terms[1] = receivers.residual(r);
      terms[2] = receivers.plain(r);
      terms[3] = truths[r]! - receivers.linear(r);
      for (let at = 0; at < 16; at++) sums[at]! += terms[at >> 2]! * terms[at & 3]!;
    }
  }
  const variance = (sums[15]! + 0.01) / (count + 1);
  return sums.map((sum) => sum / variance);
}

/** The likeliest weights within their bounds, under a normal prior. */
function posteriorMode(
  equations: Float64Array,
  centre: readonly number[],
  spread: readonly number[],
): number[] {
  const weights = [...centre];
  for (let sweep = 0; sweep < 40; sweep++) {
    const before = [...weights];
    for (let a = 0; a < 3; a++) {
      const prior = 1 / spread[a]! ** 2;
      let pull = equations[4 * a + 3]! + prior * centre[a]!;
      for (let b = 0; b < 3; b++) if (b !== a) pull -= equations[4 * a + b]! * weights[b]!;
      weights[a] = Math.min(MOST[a]!, Math.max(LEAST[a]!, pull / (equations[5 * a]! + prior)));
    }
    if (weights.every((weight, a) => Math.abs(weight - before[a]!) < 1e-4)) break;
  }
  return weights;
}

/** Each feature's blend, by regression on its own trials, shrunk toward the blend of all `pooledFeatures` together. */
export function fitBlends(equations: readonly Float64Array[], pooledFeatures: readonly number[]): Blend[] {
  const total = new Float64Array(16).map((_, at) =>
    pooledFeatures.reduce((sum, j) => sum + equations[j]![at]!, 0),
  );
  const cohort = posteriorMode(total, PRIOR_MEAN, COHORT_SPREAD);
  return equations.map((sums) => {
    const [correction, residual, plain] = posteriorMode(sums, cohort, FEATURE_SPREAD);
    return { correction: correction!, residual: residual!, plain: plain! };
  });
}
