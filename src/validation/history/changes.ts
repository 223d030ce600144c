import { type IntervalScale, LOG_SCALE, LOGIT_SCALE, PLAIN_SCALE } from "../intervals.js";
import type { ScoreHistory } from "./score-history.js";
import type { PeriodScore, ScorePeriod } from "./score-periods.js";

/** Every stretch of periods is tried, so a change must be this many standard errors before it counts. */
const CRITICAL_Z = 4;
/** The least changes worth reporting. A smaller one may be real on a large feed, but calls for no action. */
const LEAST_AUC_FALL = 0.02;
const LEAST_ERROR_RISE = 1.1;
const LEAST_RATIO_CHANGE = 1.2;
const LEAST_GAP_RISE = 0.3;

/** A stretch of time in which a figure differed from what it had been. */
export interface Departure {
  readonly start: number;
  /** Null if it lasts to the newest period. */
  readonly end: number | null;
  readonly before: number;
  readonly during: number;
}

/** The clearest fall of the AUC, or for a number the clearest rise of its error. */
export function accuracyDecline(periods: readonly ScorePeriod[]): Departure | null {
  const isEvent = periods.some(({ eventRows }) => eventRows > 0);
  return clearestChange(
    periods,
    periods.map(({ accuracy }) => accuracy),
    isEvent ? LOGIT_SCALE : LOG_SCALE,
    (before, during) => (isEvent ? before - during >= LEAST_AUC_FALL : during >= LEAST_ERROR_RISE * before),
  );
}

/** The clearest move of observed over expected away from 1. */
export function calibrationDrift(periods: readonly ScorePeriod[]): Departure | null {
  const scored = periods.filter(({ ratio }) => ratio);
  // On the scale of the square root, a count's variance does not grow with its mean.
  const roots = scored.map(({ ratio }) => {
    const { value, variance, weight } = ratio!;
    return { value: Math.sqrt(value), variance: variance / (4 * value), weight };
  });
  const offBy = (root: number): number => Math.abs(2 * Math.log(root));
  const change = clearestChange(
    scored,
    roots,
    PLAIN_SCALE,
    (before, during) => offBy(during) - offBy(before) >= Math.log(LEAST_RATIO_CHANGE),
  );
  return change && { ...change, before: change.before ** 2, during: change.during ** 2 };
}

/** Compares every stretch of periods with all that came before it, and returns the clearest that `isWorse`. */
function clearestChange(
  periods: readonly ScorePeriod[],
  scores: readonly PeriodScore[],
  scale: IntervalScale,
  isWorse: (before: number, during: number) => boolean,
): Departure | null {
  const unitVariance = varianceOfUnitWeight(scores);
  const slope = scale.derivative(pooled(scores).value);
  let [clearest, clearestZ]: [Departure | null, number] = [null, CRITICAL_Z];
  let [sumBefore, weightBefore] = [0, 0];
  for (let first = 1; first < scores.length; first++) {
    sumBefore += scores[first - 1]!.weight * scores[first - 1]!.value;
    weightBefore += scores[first - 1]!.weight;
    let [sum, weight] = [0, 0];
    for (let last = first; last < scores.length; last++) {
      sum += scores[last]!.weight * scores[last]!.value;
      weight += scores[last]!.weight;
      const [before, during] = [sumBefore / weightBefore, sum / weight];
      const error = slope * Math.sqrt(unitVariance * (1 / weightBefore + 1 / weight));
      const z = Math.abs(scale.forward(before) - scale.forward(during)) / error;
      if (!(z > clearestZ) || !isWorse(before, during)) continue;
      const end = hasRecovered(scores.slice(last + 1), during, before, unitVariance)
        ? periods[last]!.end
        : null;
      [clearest, clearestZ] = [{ start: periods[first]!.start, end, before, during }, z];
    }
  }
  return clearest;
}

function pooled(scores: readonly PeriodScore[]): { value: number; weight: number } {
  const weight = scores.reduce((total, score) => total + score.weight, 0);
  return { weight, value: scores.reduce((total, score) => total + score.weight * score.value, 0) / weight };
}

/** Whether the later periods are clearly better than the bad stretch, and at least half way back. */
function hasRecovered(
  later: readonly PeriodScore[],
  during: number,
  before: number,
  unitVariance: number,
): boolean {
  const { value: after, weight } = pooled(later);
  const regained = (after - during) * Math.sign(before - during);
  return regained > Math.max(Math.abs(before - during) / 2, 2 * Math.sqrt(unitVariance / weight));
}

/**
 * The variance of a score of weight 1. One small period's variance is too noisy to use, so all are pooled. If
 * neighbouring periods differ by more than that, their differences give the variance instead, through a
 * median so that a real change does not raise it.
 */
function varianceOfUnitWeight(scores: readonly PeriodScore[]): number {
  const own = scores.reduce((sum, { weight, variance }) => sum + weight * variance, 0) / scores.length;
  const steps = scores.slice(1).map(({ value, weight }, i) => {
    return (value - scores[i]!.value) ** 2 / (1 / weight + 1 / scores[i]!.weight);
  });
  const [fewestSteps, medianOfChiSquare] = [20, 0.455];
  return steps.length < fewestSteps ? own : Math.max(own, median(steps) / medianOfChiSquare);
}

const median = (values: readonly number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1]!;

/** For each covariate, the longest stretch in which far more rows lacked it than in its better periods. */
export function gapSurges({
  covariates,
  gaps,
}: ScoreHistory): (Departure & { readonly covariate: string })[] {
  return covariates.flatMap((covariate, k) => {
    const known = gaps.filter((period) => typeof period.gaps[k] === "number");
    const shares = known.map((period) => period.gaps[k]!);
    const lowerQuartile = shares.toSorted((a, b) => a - b)[shares.length >> 2]!;
    const usual = shares.filter((share) => share <= lowerQuartile + LEAST_GAP_RISE);
    const before = median(usual);
    let longest = { first: 0, count: 0 };
    let run = longest;
    for (const [i, share] of shares.entries()) {
      if (share <= before + LEAST_GAP_RISE) run = { first: i + 1, count: 0 };
      else run = { first: run.first, count: run.count + 1 };
      if (run.count > longest.count) longest = run;
    }
    const { first, count } = longest;
    const during = shares.slice(first, first + count).reduce((sum, share) => sum + share, 0) / count;
    // A single small period may be that far off by chance.
    if (count === 0 || (count === 1 && during < before + 1.5 * LEAST_GAP_RISE)) return [];
    const end = first + count < known.length ? known[first + count - 1]!.end : null;
    return { covariate, start: known[first]!.start, end, before, during };
  });
}
