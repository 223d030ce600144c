import { factorise, solveFactorised } from "./cholesky.js";
import type { SavedImputation } from "./saved-model.js";

const clip = (value: number, limit: number): number => Math.max(-limit, Math.min(limit, value));

function fullMatrix(triangle: SavedImputation["precision"]): Float64Array {
  const size = triangle.length;
  const matrix = new Float64Array(size * size);
  for (const [j, row] of triangle.entries()) {
    for (const [k, value] of row.entries()) matrix[j * size + k] = matrix[k * size + j] = value;
  }
  return matrix;
}

/**
 * Fills the gaps of a row of standardised features, with no donors. A gap gets its conditional mean under the
 * Gaussian, plus a smooth correction. A fit does the same in assembly/imputation/gaussian.ts and assembly/imputation/corrections.ts.
 */
export class GapFiller {
  private readonly mean: Float64Array;
  private readonly precision: Float64Array;
  private readonly weights: readonly (Float64Array | null)[];
  private readonly neverObservedWith: readonly (readonly number[])[];
  private readonly gaps: Int32Array;
  private readonly observed: Int32Array;
  /**
   * Four numbers for each observed feature: its distance from the mean, and its linear, V-shaped and S-shaped
   * basis values.
   */
  private readonly basis: Float64Array;
  private readonly factor: Float64Array;
  private readonly shifts: Float64Array;
  private readonly corrections: Float64Array;

  constructor({ mean, precision, corrections }: SavedImputation) {
    const size = mean.length;
    this.mean = Float64Array.from(mean);
    this.precision = fullMatrix(precision);
    this.weights = corrections.map((own) => own && Float64Array.from(own.weights));
    this.neverObservedWith = corrections.map((own) => own?.neverObservedWith ?? []);
    this.gaps = new Int32Array(size);
    this.observed = new Int32Array(size);
    this.basis = new Float64Array(4 * size);
    this.factor = new Float64Array((size * (size + 1)) / 2);
    this.shifts = new Float64Array(size);
    this.corrections = new Float64Array(size);
  }

  /** Replaces each NaN of `z`. */
  fill(z: Float64Array): void {
    const { mean, precision, gaps, factor, shifts, corrections } = this;
    const count = this.split(z);
    if (count === 0) return;
    for (let a = 0; a < count; a++) this.sumRow(a, count, this.weightsFor(z, gaps[a]!, count));
    // With precision P, the gaps' shifts from their means solve P[gaps, gaps] x = −P[gaps, observed] distances.
    factorise(factor, precision, z.length, gaps, count);
    solveFactorised(factor, shifts, count);
    for (let a = 0; a < count; a++) z[gaps[a]!] = mean[gaps[a]!]! + shifts[a]! + corrections[a]!;
  }

  /** Lists the gaps and the observed features, writes the basis, and returns the number of gaps. */
  private split(z: Float64Array): number {
    const { mean, gaps, observed, basis } = this;
    let count = 0;
    for (let j = 0; j < z.length; j++) {
      const value = z[j]!;
      if (Number.isNaN(value)) {
        gaps[count++] = j;
        continue;
      }
      const at = 4 * (j - count);
      const line = clip(value, 5);
      observed[j - count] = j;
      basis[at] = value - mean[j]!;
      basis[at + 1] = 0.5 * line;
      basis[at + 2] = Math.abs(line) - 0.8;
      basis[at + 3] = 1.5 * clip(line, 1) - line;
    }
    return count;
  }

  /** A correction does not apply to an empty row, or to one with a feature that was never observed with the gap's. */
  private weightsFor(z: Float64Array, feature: number, count: number): Float64Array | null {
    const others = this.neverObservedWith[feature]!;
    for (let k = 0; k < others.length; k++) if (!Number.isNaN(z[others[k]!])) return null;
    return count < z.length ? this.weights[feature]! : null;
  }

  /** Writes the right-hand side of gap a's equation to `shifts`, and its correction to `corrections`. */
  private sumRow(a: number, count: number, weights: Float64Array | null): void {
    const { precision, gaps, observed, basis } = this;
    const row = gaps[a]! * observed.length;
    const observedCount = observed.length - count;
    let shift = 0;
    let correction = 0;
    if (weights) {
      for (let b = 0; b < count; b++) correction += weights[4 * gaps[b]!]!;
      for (let b = 0, at = 0; b < observedCount; b++, at += 4) {
        const k = observed[b]!;
        shift -= precision[row + k]! * basis[at]!;
        correction +=
          weights[4 * k + 1]! * basis[at + 1]! +
          weights[4 * k + 2]! * basis[at + 2]! +
          weights[4 * k + 3]! * basis[at + 3]!;
      }
    } else {
      for (let b = 0; b < observedCount; b++) shift -= precision[row + observed[b]!]! * basis[4 * b]!;
    }
    this.shifts[a] = shift;
    this.corrections[a] = correction;
  }
}
