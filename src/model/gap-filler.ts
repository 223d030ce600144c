import { SprimeError } from "../errors.js";
import type { SavedImputation } from "./saved-model.js";

/** The sum of `a[from + k] * b[at + k]` for k below `count`. */
function dot(a: Float64Array, from: number, b: Float64Array, at: number, count: number): number {
  let [even, odd, k] = [0, 0, 0];
  for (; k + 1 < count; k += 2) {
    even += a[from + k]! * b[at + k]!;
    odd += a[from + k + 1]! * b[at + k + 1]!;
  }
  return k < count ? even + odd + a[from + k]! * b[at + k]! : even + odd;
}

const clip = (value: number, limit: number): number => Math.max(-limit, Math.min(limit, value));

/**
 * Fills the gaps of a row of standardised features, with no donors. A gap gets its conditional mean under the
 * Gaussian, plus a smooth correction. The estimator's kernel does the same for a fit, in assembly/gaussian.ts.
 */
export class GapFiller {
  private readonly size: number;
  private readonly mean: Float64Array;
  private readonly precision: Float64Array;
  private readonly corrections: readonly (Float64Array | null)[];
  private readonly neverObservedWith: readonly (readonly number[])[];
  private readonly gaps: Int32Array;
  private readonly centred: Float64Array;
  private readonly basis: Float64Array;
  private readonly solution: Float64Array;
  /** The Cholesky factor of the gaps' block of the precision: a lower triangle, with its diagonal inverted. */
  private readonly factor: Float64Array;

  constructor({ mean, precision, corrections }: SavedImputation) {
    const size = mean.length;
    this.size = size;
    this.mean = Float64Array.from(mean);
    this.precision = new Float64Array(size * size);
    for (const [j, row] of precision.entries()) {
      for (const [k, value] of row.entries())
        this.precision[j * size + k] = this.precision[k * size + j] = value;
    }
    this.corrections = corrections.map((own) => own && Float64Array.from(own.weights));
    this.neverObservedWith = corrections.map((own) => own?.neverObservedWith ?? []);
    this.gaps = new Int32Array(size);
    this.centred = new Float64Array(size);
    this.basis = new Float64Array(4 * size);
    this.solution = new Float64Array(size);
    this.factor = new Float64Array((size * (size + 1)) / 2);
  }

  /** Replaces each NaN of `z`. */
  fill(z: Float64Array): void {
    const { size, mean, gaps, centred, solution } = this;
    let count = 0;
    for (let j = 0; j < size; j++) {
      const isGap = Number.isNaN(z[j]);
      centred[j] = isGap ? 0 : z[j]! - mean[j]!;
      if (isGap) gaps[count++] = j;
    }
    if (count === 0) return;
    this.factorise(count);
    this.solve(count);
    if (count < size) this.correct(z, count);
    for (let a = 0; a < count; a++) z[gaps[a]!] = mean[gaps[a]!]! + solution[a]!;
  }

  private factorise(count: number): void {
    const { size, precision, gaps, factor } = this;
    for (let a = 0, row = 0; a < count; row += ++a) {
      const source = gaps[a]! * size;
      for (let b = 0, other = 0; b < a; other += ++b) {
        factor[row + b] =
          (precision[source + gaps[b]!]! - dot(factor, row, factor, other, b)) * factor[other + b]!;
      }
      const pivot = precision[source + gaps[a]!]! - dot(factor, row, factor, row, a);
      if (!(pivot > 0)) throw new SprimeError("The model is damaged: its imputation has no valid covariance");
      factor[row + a] = 1 / Math.sqrt(pivot);
    }
  }

  /** The gaps' conditional means, less their own means, solve P[gaps, gaps] x = −P[gaps, observed] centred. */
  private solve(count: number): void {
    const { size, precision, gaps, centred, factor, solution } = this;
    for (let a = 0, row = 0; a < count; row += ++a) {
      const pull = -dot(precision, gaps[a]! * size, centred, 0, size);
      solution[a] = (pull - dot(factor, row, solution, 0, a)) * factor[row + a]!;
    }
    for (let a = count - 1; a >= 0; a--) {
      const row = (a * (a + 1)) / 2;
      const value = solution[a]! * factor[row + a]!;
      solution[a] = value;
      for (let b = 0; b < a; b++) solution[b]! -= value * factor[row + b]!;
    }
  }

  /** The basis must be the one on which the corrections were fitted, in assembly/corrections.ts. */
  private correct(z: Float64Array, count: number): void {
    const { size, gaps, basis, solution, corrections } = this;
    for (let j = 0; j < size; j++) {
      const isGap = Number.isNaN(z[j]);
      const line = isGap ? 0 : clip(z[j]!, 5);
      basis[4 * j] = isGap ? 1 : 0;
      basis[4 * j + 1] = 0.5 * line;
      basis[4 * j + 2] = isGap ? 0 : Math.abs(line) - 0.8;
      basis[4 * j + 3] = 1.5 * clip(line, 1) - line;
    }
    for (let a = 0; a < count; a++) {
      const weights = corrections[gaps[a]!];
      if (weights && this.isLikeTheFittedRows(z, gaps[a]!))
        solution[a]! += dot(weights, 0, basis, 0, 4 * size);
    }
  }

  private isLikeTheFittedRows(z: Float64Array, feature: number): boolean {
    for (const other of this.neverObservedWith[feature]!) if (!Number.isNaN(z[other])) return false;
    return true;
  }
}
