// Matrices here lie in the workspace, row by row, and their rows are `width` long.
import { workspace } from "../native/workspace.js";
import { BATCH, effectsKernel } from "./kernel.js";

/** ZᵀWZ. Without weights, ZᵀZ. */
export function gramOf(rows: Float64Array, width: number, weights?: Float64Array): Float64Array {
  const space = workspace();
  const gram = space.doubles(width * width);
  space.scoped(() => {
    const source = [rows.byteOffset, rows.length / width, width, weights?.byteOffset ?? 0];
    effectsKernel().addWeightedGram(gram.byteOffset, space.reserve(8 * BATCH * width), ...source);
  });
  return gram;
}

/** Row `to` of `target` gains `factor` times row `from` of `source`. */
export function addRow(
  target: Float64Array,
  to: number,
  source: Float64Array,
  from: number,
  factor: number,
  width: number,
): void {
  const bytes = 8 * width;
  workspace().kernel.addScaled(
    target.byteOffset + to * bytes,
    source.byteOffset + from * bytes,
    factor,
    width,
  );
}

/** Adds each row, times its weight, to the row of `target` that `groups` gives, or else to the first. */
export function addWeightedRows(
  target: Float64Array,
  rows: Float64Array,
  weights: Float64Array,
  groups?: Int32Array,
): void {
  const source = [rows.byteOffset, weights.length, rows.length / weights.length] as const;
  workspace().kernel.sumRows(target.byteOffset, ...source, weights.byteOffset, groups?.byteOffset ?? 0);
}

/** target = Zv */
export function multiply(target: Float64Array, rows: Float64Array, v: Float64Array): void {
  effectsKernel().multiplyAllRows(
    target.byteOffset,
    rows.byteOffset,
    rows.length / v.length,
    v.length,
    v.byteOffset,
  );
}

/**
 * Inverts the chosen rows and columns of a symmetric matrix in place, by Goodnight's sweep. It passes over and
 * returns those of whose diagonal the ones before leave no more than the share `negligible`. The column of one
 * passed over then holds its regression on the others.
 */
export function sweep(
  matrix: Float64Array,
  width: number,
  chosen: readonly number[],
  negligible = 0,
): number[] {
  const { addScaled } = workspace().kernel;
  const rowAt = (j: number): number => matrix.byteOffset + 8 * j * width;
  const diagonal = chosen.map((j) => matrix[j * width + j]!);
  return chosen.filter((j, a) => {
    const pivot = matrix[j * width + j]!;
    if (!(pivot > negligible * diagonal[a]!)) return true;
    matrix[j * width + j] = 1;
    for (let k = j * width; k < (j + 1) * width; k++) matrix[k]! /= pivot;
    for (const k of chosen) {
      if (k === j) continue;
      const factor = matrix[k * width + j]!;
      matrix[k * width + j] = 0;
      addScaled(rowAt(k), rowAt(j), -factor, width);
    }
    return false;
  });
}

export const firstNumbers = (count: number): number[] => [...Array(count).keys()];
