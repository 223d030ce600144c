import type { SavedImputation } from "../../model/saved-model.js";
import type { TunedParameters } from "../imputation/tuned/parameters.js";
import type { ImputerSnapshot } from "../imputer.js";
import type { Feature, Scales } from "../scales.js";
import { isScarce, roundedOutward, savedRange } from "./covariates.js";

/** Corrections take four numbers for each pair of features, so a wider model is saved without them. */
const MOST_FEATURES_CORRECTED = 256;

// The saved numbers are in standard deviations, where further decimals would only lengthen the file.
const toSixDecimals = (value: number): number => Math.round(value * 1e6) / 1e6 + 0;
const toFourDecimals = (value: number): number => Math.round(value * 1e4) / 1e4 + 0;

function correctionOf(
  j: number,
  features: number,
  tuned: TunedParameters,
): SavedImputation["corrections"][number] {
  if (features > MOST_FEATURES_CORRECTED) return null;
  const { corrections, neverObservedWith } = tuned.conditional;
  const share = tuned.blends[j]!.correction;
  const weights = new Array<number>(4 * features);
  for (let k = 0; k < weights.length; k++)
    weights[k] = toFourDecimals(share * corrections[4 * features * j + k]!);
  const listed = neverObservedWith.subarray(j * features, (j + 1) * features);
  return { weights, neverObservedWith: [...listed].filter((other) => other >= 0) };
}

/** The quantiles, or the narrower bounds that the tuning found. */
function boundsOf(feature: Feature, tuned: readonly [number, number] | undefined): [number, number] {
  const { level, mean, spread, quantiles } = feature;
  if (level >= 0) return [...quantiles];
  if (isScarce(feature) || quantiles[0] === quantiles[1]) return savedRange(feature) ?? [0, 0];
  const [low, high] = quantiles;
  const [floor, ceiling] = tuned?.map((score) => mean + spread * score) ?? quantiles;
  const within = (value: number): number => Math.max(low, Math.min(high, value));
  return floor! < ceiling! ? roundedOutward(within(floor!), within(ceiling!)) : roundedOutward(low, high);
}

/** The part of an imputation that needs no donors. The paper's method has only the Gaussian. */
export function savedImputation(scales: Scales, snapshot: ImputerSnapshot["imputation"]): SavedImputation {
  const { features, width, patients } = scales;
  const { mean, precision } =
    snapshot.imputation === "tuned" ? snapshot.parameters.conditional.gaussian : snapshot.gaussian;
  // A single fit tunes only the features that have gaps. Using no others gives the same model from any kind of fit.
  const tunings = features.map(({ observed }) =>
    snapshot.imputation === "tuned" && observed < patients ? snapshot.parameters : null,
  );
  return {
    mean: features.map((_, j) => toSixDecimals(mean[j]!)),
    precision: features.map((_, j) =>
      Array.from(precision.subarray(j * width, j * width + j + 1), toSixDecimals),
    ),
    corrections: tunings.map((tuned, j) => tuned && correctionOf(j, features.length, tuned)),
    bounds: features.map((feature, j) => boundsOf(feature, tunings[j]?.bounds[j])),
  };
}
