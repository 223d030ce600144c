import { workspace } from "../native/workspace.js";
import { clipOutliers } from "../scales.js";
import type { WindowTable } from "../table.js";
import type { Rows } from "./gaussian.js";

/** Copies rows of a table that has yet to be imputed into the workspace, with outliers clipped. */
export function loadRows(table: WindowTable, chosen: ArrayLike<number>): Rows {
  const { features, width } = table;
  const z = workspace().unsetDoubles(chosen.length * width);
  for (let first = 0, end = 1; first < chosen.length; end++) {
    if (chosen[end] === chosen[end - 1]! + 1) continue;
    z.set(table.z.subarray(chosen[first]! * width, (chosen[end - 1]! + 1) * width), first * width);
    first = end;
  }
  for (let i = 0; table.outlierRows.size > 0 && i < chosen.length; i++) {
    if (table.outlierRows.has(chosen[i]!)) clipOutliers(table.scales, z, i * width);
  }
  return { z, count: chosen.length, features, width, order: workspace().ints(table.order) };
}

/** Like `loadRows`, for the rows from `first` up to `end`. */
export function loadRange(table: WindowTable, first: number, end: number): Rows {
  const { features, width } = table;
  const z = workspace().doubles(table.z.subarray(first * width, end * width));
  for (const row of table.outlierRows)
    if (row >= first && row < end) clipOutliers(table.scales, z, (row - first) * width);
  return { z, count: end - first, features, width, order: workspace().ints(table.order) };
}
