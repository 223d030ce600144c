import { OUTLIER_SHARE } from "./imputation/columns/fences.js";
import type { Scales } from "./scales.js";

/** The share of a window that may enter, or leave, between full refits. */
const TURNOVER = 0.25;
/**
 * Limits on a feature's drift: of its mean in standard deviations, of its variance as a ratio, and of its
 * missing rate.
 */
const MEAN_SHIFT = 0.2;
const VARIANCE_RATIO = 1.5;
const MISSING_SHIFT = 0.1;
/**
 * A rare level or covariate drifts by chance, so its limits are widened by this number divided by its count.
 */
const CHANCE = 20;

/** Measures how far a window has moved since its last full refit, and so when it needs the next. */
export class Drift {
  private entered = 0;
  private left = 0;
  /** Whether a covariate that was absent or constant has had a new value. */
  private hasNewValue = false;
  /** By column, how many rows have a value. */
  readonly observed: number[];
  /** By feature, the sums of the standardised values and of their squares. */
  private readonly sums: Float64Array;
  private readonly squares: Float64Array;
  /** By feature, how many outliers have entered, less those that have left. */
  private readonly outliers: Int32Array;

  constructor(private readonly scales: Scales) {
    this.observed = [...scales.observed];
    this.sums = new Float64Array(scales.features.length);
    this.outliers = new Int32Array(scales.features.length);
    this.squares = Float64Array.from(scales.features, ({ observed, spread }) => (spread > 0 ? observed : 0));
  }

  /** Adds (1) or removes (-1) the row whose covariates start at `x[from]`. */
  count(x: Float64Array, from: number, sign: 1 | -1): void {
    const { scales } = this;
    if (sign > 0) this.entered++;
    else this.left++;
    for (let c = 0; c < scales.columns.length; c++) {
      const raw = x[from + c]!;
      if (!Number.isFinite(raw)) continue;
      this.observed[c]! += sign;
      if (scales.observed[c] === 0) this.hasNewValue = true;
      for (let j = scales.firstFeature[c]!; j < scales.firstFeature[c + 1]!; j++) {
        const { level, mean, spread, least, greatest, floor, ceiling } = scales.features[j]!;
        const value = level < 0 ? raw : Number(raw === level);
        const isOutlier = value < floor || value > ceiling;
        if (isOutlier) this.outliers[j]! += sign;
        if (spread === 0 && (value < least || value > greatest)) this.hasNewValue = true;
        // The scales were measured without outliers, so an outlier counts here as a typical value.
        const score = spread > 0 && !isOutlier ? (value - mean) / spread : 0;
        this.sums[j]! += sign * score;
        this.squares[j]! += isOutlier ? sign : sign * score * score;
      }
    }
  }

  needsFullRefit(): boolean {
    const { patients, features } = this.scales;
    if (this.hasNewValue || Math.max(this.entered, this.left) > TURNOVER * patients) return true;
    const size = patients + this.entered - this.left;
    const gapsMoved = this.observed.some((count, c) => {
      const before = this.scales.observed[c]!;
      return (count === 0 && before > 0) || Math.abs(count / size - before / patients) > MISSING_SHIFT;
    });
    return gapsMoved || features.some((_, j) => this.hasMoved(j));
  }

  private hasMoved(j: number): boolean {
    const { column, spread } = this.scales.features[j]!;
    if (spread === 0) return false;
    const count = this.observed[column]!;
    // This many outliers are not errors, but a new unit or a new group of patients.
    if (this.outliers[j]! > OUTLIER_SHARE * count) return true;
    const mean = this.sums[j]! / count;
    const variance = this.squares[j]! / count - mean * mean;
    const slack = 1 + CHANCE / count;
    const steady = variance < VARIANCE_RATIO * slack && variance > 1 / (VARIANCE_RATIO * slack);
    return !(steady && Math.abs(mean) < MEAN_SHIFT * slack);
  }
}
