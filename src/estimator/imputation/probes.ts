import { workspace } from "../native/workspace.js";
import { clipWild } from "../scales.js";
import type { WindowTable } from "../table.js";
import type { Rows } from "./gaussian.js";

/** Each probe is tried in so many of the cohort's patterns. */
const DISGUISES = 2;

/** Patients with cells hidden from them. */
export interface Probes {
  readonly rows: Rows;
  /** The first of the rows that keep all of their cells. */
  readonly undisguised: number;
  /** For each feature, the rows in which it is to be imputed, and its values there. */
  readonly hidden: readonly { readonly rows: number[]; readonly truths: number[] }[];
}

/** Copies rows of a table that has yet to be imputed into the workspace, with wild values clipped. */
export function loadRows(table: WindowTable, chosen: ArrayLike<number>): Rows {
  const { features, width } = table;
  const z = workspace().unsetDoubles(chosen.length * width);
  for (let first = 0, end = 1; first < chosen.length; end++) {
    if (chosen[end] === chosen[end - 1]! + 1) continue;
    z.set(table.z.subarray(chosen[first]! * width, (chosen[end - 1]! + 1) * width), first * width);
    first = end;
  }
  for (let i = 0; table.wildRows.size > 0 && i < chosen.length; i++) {
    if (table.wildRows.has(chosen[i]!)) clipWild(table.scales, z, i * width);
  }
  return { z, count: chosen.length, features, width, order: workspace().ints(table.order) };
}

/** The same, of the rows from `first` up to `end`. */
export function loadRange(table: WindowTable, first: number, end: number): Rows {
  const { features, width } = table;
  const z = workspace().doubles(table.z.subarray(first * width, end * width));
  for (const row of table.wildRows)
    if (row >= first && row < end) clipWild(table.scales, z, (row - first) * width);
  return { z, count: end - first, features, width, order: workspace().ints(table.order) };
}

/**
 * Hides in each probe the gaps of other patients, so that trials are as hard as the real work. A feature
 * that is seldom missing is also tried alone, in undisguised rows. Each has at most `most` trials.
 */
export function disguise(
  table: WindowTable,
  probes: readonly number[],
  most: number,
  uniform: () => number,
): Probes {
  const { features, width, cellStart, cellFeature } = table;
  const rows = loadRows(table, Array.from({ length: DISGUISES + 1 }, () => probes).flat());
  const hidden = Array.from({ length: features }, () => ({ rows: [] as number[], truths: [] as number[] }));
  const hide = (row: number, j: number, limit: number): void => {
    const truth = rows.z[row * width + j]!;
    if (Number.isNaN(truth) || hidden[j]!.rows.length >= limit) return;
    hidden[j]!.rows.push(row);
    hidden[j]!.truths.push(truth);
  };
  const undisguised = DISGUISES * probes.length;
  for (let row = 0; row < undisguised; row++) {
    const model = Math.floor(uniform() * table.rows);
    for (let cell = cellStart[model]!; cell < cellStart[model + 1]!; cell++) {
      hide(row, cellFeature[cell]!, most);
      rows.z[row * width + cellFeature[cell]!] = Number.NaN;
    }
  }
  for (let j = 0; j < features; j++) {
    const having = probes.reduce((count, row) => count + Number(!Number.isNaN(table.z[row * width + j])), 0);
    for (let row = rows.count - 1; row >= undisguised; row--) hide(row, j, Math.min(most, having));
  }
  return { rows, undisguised, hidden };
}
