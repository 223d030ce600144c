import { workspace } from "../native/workspace.js";

/** Covariates, slot by slot. */
export interface SlotValues {
  readonly values: Float64Array;
  readonly columns: number;
}

/** The arguments by which the WebAssembly code finds some episodes' covariates in the workspace. */
export type LoadedRows = readonly [values: number, columns: number, places: number, count: number];

/** One copy of a whole window costs about as much as copying this share of it row by row. */
const WORTH_ALL = 1 / 8;

export function loadRows({ values, columns }: SlotValues, slots: Int32Array): LoadedRows {
  const space = workspace();
  const count = slots.length;
  const places = space.ints(slots);
  if (count * columns >= WORTH_ALL * values.length)
    return [
      space.doubles(values.subarray(0, (lastOf(slots) + 1) * columns)).byteOffset,
      columns,
      places.byteOffset,
      count,
    ];
  const rows = space.unsetDoubles(count * columns);
  for (let i = 0; i < count; i++) {
    rows.set(values.subarray(slots[i]! * columns, (slots[i]! + 1) * columns), i * columns);
    places[i] = i;
  }
  return [rows.byteOffset, columns, places.byteOffset, count];
}

function lastOf(slots: Int32Array): number {
  let last = -1;
  for (let i = 0; i < slots.length; i++) if (slots[i]! > last) last = slots[i]!;
  return last;
}
