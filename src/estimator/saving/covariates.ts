// What a saved model says about each covariate. None of it may be one patient's value.
import { roundTo, stepFor } from "../../model/file/rounding.js";
import type { FittedCovariate } from "../../model/saved-model.js";
import type { Feature, Scales } from "../scales.js";

/** The mean and standard deviation of fewer values than this could give the values away. */
const FEWEST_FOR_EXACT_MOMENTS = 10;
/** In a smaller sample the quantiles fall well short of the tails, so the range also covers `REACH` deviations. */
const FEWEST_FOR_QUANTILES = 500;
const REACH = 2.5;
const FEWEST_FOR_QUARTILES = 20;
/** The ends of an interval are rounded outward, in steps of at most this share of its width. */
const ROUNDING_SHARE = 1 / 25;

export interface SavedMoments {
  readonly mean: number;
  readonly deviation: number;
}

const toOneDigit = (value: number): number => Number(value.toPrecision(1));

export const isScarce = ({ level, observed }: Feature): boolean =>
  level < 0 && observed < FEWEST_FOR_EXACT_MOMENTS;

/** A constant number has no coefficient, and may be one patient's value in many rows, so one digit is enough. */
export function savedMoments(feature: Feature): SavedMoments {
  const { level, mean, spread } = feature;
  if (level < 0 && spread === 0) return { mean: isScarce(feature) ? 0 : toOneDigit(mean), deviation: 0 };
  if (!isScarce(feature)) return { mean, deviation: spread };
  return { mean: roundTo(mean, stepFor(spread)), deviation: toOneDigit(spread) };
}

export function roundedOutward(low: number, high: number): [number, number] {
  const step = stepFor(high > low ? ROUNDING_SHARE * (high - low) : Math.abs(high));
  return [roundTo(low, step, Math.floor), roundTo(high, step, Math.ceil)];
}

/** The interval that holds nearly all of a numeric feature's values. Null where that would be a few patients' value. */
export function savedRange(feature: Feature): [number, number] | null {
  const { observed, quantiles, spread } = feature;
  const { mean, deviation } = savedMoments(feature);
  if (spread === 0) return isScarce(feature) ? null : roundedOutward(...quantiles);
  const [low, high] = [mean - REACH * deviation, mean + REACH * deviation];
  if (isScarce(feature)) return roundedOutward(low, high);
  const areQuantilesEnough = observed >= FEWEST_FOR_QUANTILES && quantiles[0] < quantiles[1];
  if (areQuantilesEnough) return roundedOutward(...quantiles);
  // A count or a concentration must not be given a range that reaches below 0.
  const floor = quantiles[0] >= 0 ? 0 : -Infinity;
  return roundedOutward(Math.max(floor, Math.min(low, quantiles[0])), Math.max(high, quantiles[1]));
}

function savedQuartiles({ observed, spread, quartiles }: Feature): number[] | null {
  if (!quartiles || spread === 0 || observed < FEWEST_FOR_QUARTILES) return null;
  const step = stepFor(ROUNDING_SHARE * (quartiles[2]! - quartiles[0]! || spread));
  return quartiles.map((value) => roundTo(value, step));
}

function unseenLevelsOf(indicators: readonly Feature[]): number[] {
  const shares = indicators.map(({ mean }) => mean);
  const referenceShare = shares.reduce((rest, share) => rest - share, 1);
  return [referenceShare, ...shares].flatMap((share, level) => (share < 1e-9 ? [level] : []));
}

export function fittedCovariates(scales: Scales): FittedCovariate[] {
  const { columns, features, firstFeature, observed, patients } = scales;
  return columns.map(({ name, levels }, c) => {
    const own = features.slice(firstFeature[c], firstFeature[c + 1]);
    const moments = own.map(savedMoments);
    return {
      name,
      levels,
      measured: observed[c]! / patients,
      means: moments.map(({ mean }) => mean),
      deviations: moments.map(({ deviation }) => deviation),
      range: !levels && own[0] ? savedRange(own[0]) : null,
      quartiles: own[0] ? savedQuartiles(own[0]) : null,
      unseenLevels: levels ? unseenLevelsOf(own) : [],
    };
  });
}
