import type { Blend, Receivers } from "../receivers.js";

/** Hidden cells of one feature, and what was hidden. */
export interface Trial {
  readonly receivers: Receivers;
  readonly truths: readonly number[];
}

// In the order bend, residual, plain. The kernel always keeps a say.
const LEAST = [0, 0.1, 0];
const MOST = [1.5, 1.5, 1];
const BEFORE_EVIDENCE = [0, 0, 0];
/** How far the cohort's weights may be from those, and a feature's from the cohort's, in standard deviations. */
const COHORT_SPREAD = [0.5, 0.5, 0.2];
const FEATURE_SPREAD = [0.3, 0.3, 0.1];

/** The normal equations of the Gaussian's errors on the three corrections, in units of those errors' variance. */
export function evidenceOf(trials: readonly Trial[]): Float64Array {
  const sums = new Float64Array(16);
  const terms = new Float64Array(4);
  let count = 0;
  for (const { receivers, truths } of trials) {
    for (let r = 0; r < truths.length; r++, count++) {
      terms[0] = receivers.bend(r);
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
  evidence: Float64Array,
  centre: readonly number[],
  spread: readonly number[],
): number[] {
  const weights = [...centre];
  for (let sweep = 0; sweep < 40; sweep++) {
    const before = [...weights];
    for (let a = 0; a < 3; a++) {
      const prior = 1 / spread[a]! ** 2;
      let pull = evidence[4 * a + 3]! + prior * centre[a]!;
      for (let b = 0; b < 3; b++) if (b !== a) pull -= evidence[4 * a + b]! * weights[b]!;
      weights[a] = Math.min(MOST[a]!, Math.max(LEAST[a]!, pull / (evidence[5 * a]! + prior)));
    }
    if (weights.every((weight, a) => Math.abs(weight - before[a]!) < 1e-4)) break;
  }
  return weights;
}

/** Each feature's blend, by regression on its own trials, drawn toward the blend that suits the `judges`. */
export function fitBlends(evidence: readonly Float64Array[], judges: readonly number[]): Blend[] {
  const pooled = new Float64Array(16).map((_, at) => judges.reduce((sum, j) => sum + evidence[j]![at]!, 0));
  const cohort = posteriorMode(pooled, BEFORE_EVIDENCE, COHORT_SPREAD);
  return evidence.map((sums) => {
    const [bend, residual, plain] = posteriorMode(sums, cohort, FEATURE_SPREAD);
    return { bend: bend!, residual: residual!, plain: plain! };
  });
}
