import type { WindowTable } from "../../table.js";
import type { Rows } from "../gaussian.js";
import { loadRows } from "../load-rows.js";

/** Each held-out row is tried with this many of the cohort's patterns of gaps. */
const MASKED_COPIES = 2;

/** Rows that are kept out of the training, with some of their cells hidden. */
export interface HeldOutRows {
  readonly rows: Rows;
  /** The first of the rows that keep all of their cells. */
  readonly firstUnmasked: number;
  /** For each feature, the rows in which it is to be imputed, and its true values there. */
  readonly hidden: readonly { readonly rows: number[]; readonly truths: number[] }[];
}

/**
 * Hides in each row the cells that another patient lacks, so that trials are as hard as the real work. A feature
 * that is seldom missing is also tried alone, in unmasked rows. A feature has at most `most` trials.
 */
export function hideCells(
  table: WindowTable,
  heldOut: readonly number[],
  most: number,
  uniform: () => number,
): HeldOutRows {
  const { features, width, cellStart, cellFeature } = table;
  const rows = loadRows(table, Array.from({ length: MASKED_COPIES + 1 }, () => heldOut).flat());
  const hidden = Array.from({ length: features }, () => ({ rows: [] as number[], truths: [] as number[] }));
  const hide = (row: number, j: number, limit: number): void => {
    const truth = rows.z[row * width + j]!;
    if (Number.isNaN(truth) || hidden[j]!.rows.length >= limit) return;
    hidden[j]!.rows.push(row);
    hidden[j]!.truths.push(truth);
  };
  const firstUnmasked = MASKED_COPIES * heldOut.length;
  for (let row = 0; row < firstUnmasked; row++) {
    const patternRow = Math.floor(uniform() * table.rows);
    for (let cell = cellStart[patternRow]!; cell < cellStart[patternRow + 1]!; cell++) {
      hide(row, cellFeature[cell]!, most);
      rows.z[row * width + cellFeature[cell]!] = Number.NaN;
    }
  }
  for (let j = 0; j < features; j++) {
    const having = heldOut.reduce((count, row) => count + Number(!Number.isNaN(table.z[row * width + j])), 0);
    for (let row = rows.count - 1; row >= firstUnmasked; row--) hide(row, j, Math.min(most, having));
  }
  return { rows, firstUnmasked, hidden };
}
