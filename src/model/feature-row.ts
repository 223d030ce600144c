import { GapFiller } from "./gap-filler.js";
import type { SavedCovariate, SavedImputation, SavedModel, SavedPredictor } from "./saved-model.js";
import { TRANSFORMS } from "./transforms.js";

/** How one covariate becomes features. */
interface Encoding {
  /** Its features are `first` up to `end`. */
  readonly first: number;
  readonly end: number;
  /** By level, whether any fitted row had it. Null for a numeric covariate. */
  readonly isSeen: readonly boolean[] | null;
  readonly forward: ((value: number) => number) | null;
  readonly low: number;
  readonly high: number;
  /** A number beyond these is unusual. */
  readonly floor: number;
  readonly ceiling: number;
}

/** A number is unusual if it is further outside the range than the range is wide, before or after its transform. */
function usualLimits({ range, transform }: SavedCovariate): Pick<Encoding, "floor" | "ceiling"> {
  if (!range) return { floor: -Infinity, ceiling: Infinity };
  const [low, high] = range;
  const { forward, back } = TRANSFORMS[transform];
  const ownCeiling = forward(2 * back(high) - back(low));
  const ceiling = 2 * high - low;
  return { floor: 2 * low - high, ceiling: ownCeiling >= high ? Math.min(ceiling, ownCeiling) : ceiling };
}

function encodingOf(covariate: SavedCovariate, first: number): Encoding {
  const { means, levels, unseenLevels, transform, range } = covariate;
  return {
    first,
    end: first + means.length,
    isSeen: levels?.map((_, level) => !unseenLevels.includes(level)) ?? null,
    forward: transform === "none" ? null : TRANSFORMS[transform].forward,
    low: range?.[0] ?? -Infinity,
    high: range?.[1] ?? Infinity,
    ...usualLimits(covariate),
  };
}

/** Corrections are most of the work of a forecast, and those of features that no predictor uses cannot change it. */
function neededCorrections({ predictor, survival, imputation }: SavedModel): SavedImputation["corrections"] {
  const usedBy = ({ parts }: SavedPredictor): boolean[] =>
    parts.flatMap(({ coefficients, curve }) => coefficients.map((one) => one !== 0 || curve !== null));
  const own = usedBy(predictor);
  const competing = survival?.competingPredictor ? usedBy(survival.competingPredictor) : [];
  return imputation.corrections.map((correction, j) => (own[j] || competing[j] ? correction : null));
}

/** Turns covariates in their own units into the model's features, with the gaps filled. It holds the last row. */
export class FeatureRow {
  /** A number after its transform, or a level's indicator. A filled indicator is the chance of that level. */
  readonly values: Float64Array;
  /** By covariate: 1 if it had a usable value. */
  readonly measured: Uint8Array;
  /** By covariate: 1 if its value is unlike any that the model was fitted on. */
  readonly unusual: Uint8Array;
  private readonly encodings: Encoding[] = [];
  private readonly means: Float64Array;
  private readonly deviations: Float64Array;
  private readonly bounds: Float64Array;
  private readonly standardized: Float64Array;
  private readonly filler: GapFiller;

  constructor(saved: SavedModel) {
    const { covariates, imputation } = saved;
    for (const covariate of covariates)
      this.encodings.push(encodingOf(covariate, this.encodings.at(-1)?.end ?? 0));
    this.means = Float64Array.from(covariates.flatMap(({ means }) => means));
    this.deviations = Float64Array.from(covariates.flatMap(({ deviations }) => deviations));
    this.bounds = Float64Array.from(imputation.bounds.flat());
    this.values = new Float64Array(this.means.length);
    this.standardized = new Float64Array(this.means.length);
    this.measured = new Uint8Array(covariates.length);
    this.unusual = new Uint8Array(covariates.length);
    this.filler = new GapFiller({ ...imputation, corrections: neededCorrections(saved) });
  }

  /** Reads a row, and returns whether any of its values is unusual. */
  read(inputs: ArrayLike<number>): boolean {
    const { encodings, unusual, measured } = this;
    let [hasUnusual, hasGap] = [false, false];
    for (let c = 0; c < encodings.length; c++) {
      const encoding = encodings[c]!;
      const isUnusual = encoding.isSeen ? this.readLevel(c, inputs[c]!) : this.readNumber(c, inputs[c]!);
      unusual[c] = isUnusual ? 1 : 0;
      hasUnusual ||= isUnusual;
      if (measured[c] === 1) continue;
      hasGap = true;
      for (let j = encoding.first; j < encoding.end; j++) this.values[j] = this.standardized[j] = Number.NaN;
    }
    if (hasGap) this.fillGaps();
    return hasUnusual;
  }

  /** A number outside its transform's domain counts as a gap. */
  private readNumber(c: number, input: number): boolean {
    const { first, end, forward, low, high, floor, ceiling } = this.encodings[c]!;
    const value = forward ? forward(input) : input;
    this.measured[c] = Number.isFinite(value) ? 1 : 0;
    if (!Number.isFinite(value)) return !Number.isNaN(input);
    const isFar = value < floor || value > ceiling;
    // A far value enters the forecast as it is, but must not drag the filled values of other covariates with it.
    if (end > first) this.set(first, value, isFar ? Math.max(low, Math.min(high, value)) : value);
    return isFar;
  }

  /** An index that is no level counts as a gap. */
  private readLevel(c: number, level: number): boolean {
    const { first, end, isSeen } = this.encodings[c]!;
    const isLevel = Number.isInteger(level) && level >= 0 && level < isSeen!.length;
    this.measured[c] = isLevel ? 1 : 0;
    if (!isLevel) return !Number.isNaN(level);
    for (let j = first; j < end; j++) {
      const indicator = j - first + 1 === level ? 1 : 0;
      this.set(j, indicator, indicator);
    }
    return !isSeen![level];
  }

  private set(feature: number, value: number, forFilling: number): void {
    const deviation = this.deviations[feature]!;
    this.values[feature] = value;
    this.standardized[feature] = deviation > 0 ? (forFilling - this.means[feature]!) / deviation : 0;
  }

  private fillGaps(): void {
    const { values, standardized, means, deviations, bounds } = this;
    this.filler.fill(standardized);
    for (let j = 0; j < values.length; j++) {
      if (!Number.isNaN(values[j])) continue;
      const value = means[j]! + deviations[j]! * standardized[j]!;
      values[j] = Math.max(bounds[2 * j]!, Math.min(bounds[2 * j + 1]!, value));
    }
  }
}
