import type { Scales } from "../scales.js";

/** What to add to an imputed value for its 90% interval, in units of its own standard deviation. */
export interface Margin {
  readonly below: number;
  readonly above: number;
}

/** A feature's margins at a few estimates, in order. Errors grow with the value in most laboratory tests. */
export type MarginCurve = readonly (Margin & { readonly estimate: number })[];

/** A hidden cell's estimate, and its error over its Gaussian standard deviation. */
export interface HeldOutError {
  readonly estimate: number;
  readonly error: number;
}

const TAIL = 0.05;
const NORMAL: Margin = { below: -1.645, above: 1.645 };
/** The weight of the prior margin, as a number of errors. */
const PRIOR = 20;
/** Quantiles of the estimates that split the held-out errors into bands. Each band gets its own margin. */
const BANDS = [0, 0.12, 0.35, 0.65, 0.88, 1];
const FEWEST_A_BAND = 8;
/** How far a margin is extrapolated past an end of the curve, in multiples of the distance from its middle. */
const MOST_REACH = 2;

function quantile(sorted: Float64Array, share: number): number {
  const rank = Math.min(sorted.length - 1, Math.max(0, share * (sorted.length + 1) - 1));
  const below = sorted[Math.floor(rank)]!;
  return below + (rank % 1) * (sorted[Math.ceil(rank)]! - below);
}

/** The errors' quantiles, shrunk toward `prior`. In the outermost bands the prior may only widen the margin. */
function marginOf(errors: readonly HeldOutError[], prior: Margin, atEnd = false): Margin {
  if (errors.length === 0) return prior;
  const sorted = new Float64Array(errors.map(({ error }) => error)).sort();
  // Too few errors to reach the tails would give too narrow an interval, so their weight starts slowly.
  const own = errors.length ** 2 / (errors.length ** 2 + PRIOR ** 2);
  const [below, above] = [quantile(sorted, TAIL), quantile(sorted, 1 - TAIL)];
  return {
    below: Math.min(0, atEnd ? below : 0, own * below + (1 - own) * prior.below),
    above: Math.max(0, atEnd ? above : 0, own * above + (1 - own) * prior.above),
  };
}

function curveOf(errors: readonly HeldOutError[], cohort: Margin): MarginCurve {
  const whole = marginOf(errors, cohort);
  if (errors.length * BANDS[1]! < FEWEST_A_BAND) return [{ ...whole, estimate: 0 }];
  const ranked = errors.toSorted((a, b) => a.estimate - b.estimate);
  return BANDS.slice(1).map((end, b) => {
    const band = ranked.slice(Math.round(BANDS[b]! * ranked.length), Math.round(end * ranked.length));
    return { ...marginOf(band, whole, b === 0 || end === 1), estimate: band[band.length >> 1]!.estimate };
  });
}

/** Conformal margins from each feature's errors on hidden cells, shrunk toward those of all `pooledFeatures` together. */
export function fitMargins(
  { features }: Scales,
  errorsByFeature: readonly (readonly HeldOutError[])[],
  pooledFeatures: readonly number[],
): MarginCurve[] {
  const numeric = pooledFeatures.filter((j) => features[j]!.level < 0 && features[j]!.spread > 0);
  const cohort = marginOf(([] as HeldOutError[]).concat(...numeric.map((j) => errorsByFeature[j]!)), NORMAL);
  return errorsByFeature.map((errors) => curveOf(errors, cohort));
}

/** Interpolates linearly between the curve's points. Past its ends, a margin may widen but never narrow. */
export function marginAt(curve: MarginCurve, estimate: number): Margin {
  let next = 0;
  while (next < curve.length && !(curve[next]!.estimate > estimate)) next++;
  const isBetween = next > 0 && next < curve.length;
  const outer = curve[Math.min(next, curve.length - 1)]!;
  const inner = curve[isBetween ? next - 1 : curve.length >> 1]!;
  const share = (estimate - outer.estimate) / (inner.estimate - outer.estimate);
  if (!Number.isFinite(share)) return outer;
  const reach = Math.max(share, -MOST_REACH);
  const below = outer.below + reach * (inner.below - outer.below);
  const above = outer.above + reach * (inner.above - outer.above);
  return {
    below: isBetween ? below : Math.min(below, outer.below),
    above: isBetween ? above : Math.max(above, outer.above),
  };
}
