import { chunksOf } from "../native/layout.js";
import { workspace } from "../native/workspace.js";
import { FARTHEST, type Feature } from "../scales.js";
import { loadRows, type SlotValues } from "./loaded-rows.js";

/** A level code that stands for whether the column was measured. */
export const MEASURED_LEVEL = -2;

export type Scoring = Pick<Feature, "column" | "level" | "mean" | "spread" | "floor" | "ceiling">;

/** Standardised rows in the workspace, with NaN for a gap. */
interface GappyRows {
  readonly z: Float64Array;
  readonly features: number;
  readonly width: number;
}

/**
 * Standardises the rows in these slots into the workspace, each with a 1 at `oneAt`. Also lists the rows that
 * have an outlier.
 */
export function scoreRows(
  window: SlotValues,
  slots: Int32Array,
  features: readonly Scoring[],
  { width, oneAt }: { width: number; oneAt: number },
): { z: Float64Array; outlierRows: number[] } {
  const space = workspace();
  const z = space.unsetDoubles(slots.length * width);
  return space.scoped(() => {
    const hasOutlier = space.unsetInts(slots.length);
    const sources = space.ints(features.flatMap(({ column, level }) => [column, level]));
    const scales = space.doubles(
      features.flatMap(({ mean, spread, floor, ceiling }) => [mean, spread, floor, ceiling]),
    );
    const scoring = [sources.byteOffset, scales.byteOffset, features.length, FARTHEST];
    const args = [z.byteOffset, hasOutlier.byteOffset, width, oneAt, ...scoring, ...loadRows(window, slots)];
    space.run("scoreRows", chunksOf(slots.length), 0, args);
    const outlierRows: number[] = [];
    for (let row = hasOutlier.indexOf(1); row >= 0; row = hasOutlier.indexOf(1, row + 1))
      outlierRows.push(row);
    return { z, outlierRows };
  });
}

/** In the workspace: the feature of each gap, row by row, and where each row's gaps end, counted from `before`. */
export function cellsOf(
  { z, features, width }: GappyRows,
  before = 0,
): { cells: Int32Array; ends: Int32Array } {
  const space = workspace();
  const ends = space.unsetInts(z.length / width);
  const room = space.unsetInts(ends.length * features + 1);
  const source = [z.byteOffset, ends.length, features, width];
  const count = space.kernel.listCells(room.byteOffset, ends.byteOffset, before, ...source);
  space.shrinkLast(room.byteOffset, 4 * count);
  return { cells: room.subarray(0, count), ends };
}

/** In the workspace: for each feature, the rows in which it is a gap. */
export function lackingOf(rows: GappyRows): Int32Array[] {
  const space = workspace();
  const { cells, ends } = cellsOf(rows);
  const [lacking, lastOf] = [space.unsetInts(cells.length), space.ints(rows.features)];
  space.kernel.listLacking(
    lacking.byteOffset,
    lastOf.byteOffset,
    cells.byteOffset,
    ends.byteOffset,
    ends.length,
    rows.features,
  );
  return Array.from(lastOf, (last, j) => lacking.subarray(lastOf[j - 1] ?? 0, last));
}
