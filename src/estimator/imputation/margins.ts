import type { Scales } from "../scales.js";

/** What to add to an imputed value for its 90% interval, in units of its own standard deviation. */
export interface Margin {
  readonly below: number;
  readonly above: number;
}

const TAIL = 0.05;
const NORMAL: Margin = { below: -1.645, above: 1.645 };
/** The wider experience counts as so many errors. */
const PRIOR = 20;

function quantile(sorted: Float64Array, share: number): number {
  const rank = Math.min(sorted.length - 1, Math.max(0, share * (sorted.length + 1) - 1));
  const below = sorted[Math.floor(rank)]!;
  return below + (rank % 1) * (sorted[Math.ceil(rank)]! - below);
}

function marginOf(errors: readonly number[], prior: Margin): Margin {
  if (errors.length === 0) return prior;
  const sorted = new Float64Array(errors).sort();
  // Too few errors to reach the tails would give too narrow an interval, so their weight starts slowly.
  const own = errors.length ** 2 / (errors.length ** 2 + PRIOR ** 2);
  return {
    below: Math.min(0, own * quantile(sorted, TAIL) + (1 - own) * prior.below),
    above: Math.max(0, own * quantile(sorted, 1 - TAIL) + (1 - own) * prior.above),
  };
}

/** Conformal margins from each feature's errors on hidden cells, drawn toward those of all where they are few. */
export function fitMargins({ features }: Scales, errorsByFeature: readonly (readonly number[])[]): Margin[] {
  const numeric = errorsByFeature.filter((_, j) => features[j]!.level < 0 && features[j]!.spread > 0);
  const cohort = marginOf(([] as number[]).concat(...numeric), NORMAL);
  return errorsByFeature.map((errors) => marginOf(errors, cohort));
}
