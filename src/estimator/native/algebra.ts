// Matrices here lie in the workspace, row by row, and their rows are `width` long.

import { BATCH } from "./layout.js";
import { workspace } from "./workspace.js";

/** The fewest numbers worth a thread: a shorter pass ends before another thread has woken. */
const NUMBERS_A_SHARE = 1 << 15;

export const sharesFor = (rows: Float64Array): number =>
  Math.max(1, Math.min(16, Math.floor(rows.length / NUMBERS_A_SHARE)));

/** ZᵀWZ. Without weights, ZᵀZ. */
export function gramOf(rows: Float64Array, width: number, weights?: Float64Array): Float64Array {
  const space = workspace();
  const source = [rows.byteOffset, rows.length / width, width, weights?.byteOffset ?? 0];
  const gram = space.sum("addWeightedGram", sharesFor(rows), width * width, BATCH * width, source);
  space.kernel.mirrorLower(gram.byteOffset, width);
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

/** Adds each row, times its weight, to the row of `target` that `groups` gives. */
export function addRowsByGroup(
  target: Float64Array,
  rows: Float64Array,
  weights: Float64Array,
  groups: Int32Array,
): void {
  const source = [rows.byteOffset, weights.length, rows.length / weights.length] as const;
  workspace().kernel.sumRows(target.byteOffset, ...source, weights.byteOffset, groups.byteOffset);
}

/** target += Zᵀw */
export function addWeightedRows(target: Float64Array, rows: Float64Array, weights: Float64Array): void {
  const space = workspace();
  const width = target.length;
  const source = [rows.byteOffset, weights.length, width, weights.byteOffset];
  space.scoped(() =>
    addRow(target, 0, space.sum("sumAllRows", sharesFor(rows), width, 0, source), 0, 1, width),
  );
}

/** target = Zv */
export function multiply(target: Float64Array, rows: Float64Array, v: Float64Array): void {
  const shares = sharesFor(rows);
  const source = [rows.byteOffset, rows.length / v.length, v.length, v.byteOffset];
  workspace().run("multiplyAllRows", shares, 0, [shares, target.byteOffset, ...source]);
}

/**
 * Inverts the chosen rows and columns of a symmetric matrix in place, by Goodnight's sweep operator. A column
 * is skipped if the earlier ones explain all but the share `negligible` of its diagonal, and then holds its
 * regression on the others. Returns the skipped columns.
 */
export function sweep(
  matrix: Float64Array,
  width: number,
  chosen: readonly number[],
  negligible = 0,
): number[] {
  const space = workspace();
  const diagonal = chosen.map((j) => matrix[j * width + j]!);
  return space.scoped(() => {
    const rows = space.ints(chosen).byteOffset;
    return chosen.filter((j, a) => {
      if (!(matrix[j * width + j]! > negligible * diagonal[a]!)) return true;
      space.kernel.sweepPivot(matrix.byteOffset, width, j, rows, chosen.length);
      return false;
    });
  });
}

export const firstNumbers = (count: number): number[] => [...Array(count).keys()];

/** The inverse of the chosen rows and columns, with zeros elsewhere. Null if they are not positive definite. */
export function inverseOf(
  matrix: Float64Array,
  width: number,
  chosen: readonly number[],
): Float64Array | null {
  const inverse = workspace().doubles(matrix.length);
  for (const j of chosen) for (const k of chosen) inverse[j * width + k] = matrix[j * width + k]!;
  return sweep(inverse, width, chosen).length > 0 ? null : inverse;
}
