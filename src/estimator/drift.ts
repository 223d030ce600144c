import { WILD_SHARE } from "./imputation/columns/fences.js";
import type { Scales } from "./scales.js";

/** The share of a window that may enter, or leave, under one calibration. */
const TURNOVER = 0.25;
/** How far a feature may move: its mean in standard deviations, its variance by ratio, its share of gaps. */
const MEAN_SHIFT = 0.2;
const VARIANCE_RATIO = 1.5;
const MISSING_SHIFT = 0.1;
/** The indicator of a rare level, or a rare covariate, moves this many patients' worth by chance. */
const CHANCE = 20;

/** Watches a window move away from the patients on whom it was calibrated. */
export class Drift {
  private entered = 0;
  private left = 0;
  /** Whether a covariate that was absent or constant has had a new value. */
  private novelty = false;
  /** By column. */
  readonly observed: number[];
  /** By feature, standardised. */
  private readonly sums: Float64Array;
  private readonly squares: Float64Array;
  /** By feature, how many more wild values there are than there were. */
  private readonly wild: Int32Array;

  constructor(private readonly scales: Scales) {
    this.observed = [...scales.observed];
    this.sums = new Float64Array(scales.features.length);
    this.wild = new Int32Array(scales.features.length);
    this.squares = Float64Array.from(scales.features, ({ observed, spread }) => (spread > 0 ? observed : 0));
  }

  /** Counts the covariates at `x[from]` in (1) or out (-1). */
  count(x: Float64Array, from: number, sign: 1 | -1): void {
    const { scales } = this;
    if (sign > 0) this.entered++;
    else this.left++;
    for (let c = 0; c < scales.columns.length; c++) {
      const raw = x[from + c]!;
      if (!Number.isFinite(raw)) continue;
      this.observed[c]! += sign;
      if (scales.observed[c] === 0) this.novelty = true;
      for (let j = scales.firstFeature[c]!; j < scales.firstFeature[c + 1]!; j++) {
        const { level, mean, spread, least, greatest, floor, ceiling } = scales.features[j]!;
        const value = level < 0 ? raw : Number(raw === level);
        const wild = value < floor || value > ceiling;
        if (wild) this.wild[j]! += sign;
        if (spread === 0 && (value < least || value > greatest)) this.novelty = true;
        // The scales left wild values out, which is as if each were a typical one.
        const score = spread > 0 && !wild ? (value - mean) / spread : 0;
        this.sums[j]! += sign * score;
        this.squares[j]! += wild ? sign : sign * score * score;
      }
    }
  }

  callsForCalibration(): boolean {
    const { patients, features } = this.scales;
    if (this.novelty || Math.max(this.entered, this.left) > TURNOVER * patients) return true;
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
    // So many are no slips, but a new unit or a new group of patients.
    if (this.wild[j]! > WILD_SHARE * count) return true;
    const mean = this.sums[j]! / count;
    const variance = this.squares[j]! / count - mean * mean;
    const slack = 1 + CHANCE / count;
    const steady = variance < VARIANCE_RATIO * slack && variance > 1 / (VARIANCE_RATIO * slack);
    return !(steady && Math.abs(mean) < MEAN_SHIFT * slack);
  }
}
