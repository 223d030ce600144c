import { featuresOf, type Patterns, rarestFirst } from "./imputation/patterns.js";
import { workspace } from "./native/workspace.js";
import type { Scales } from "./scales.js";
import type { WindowRows } from "./window/rows.js";
import { cellsOf, scoreRows } from "./window/scored-rows.js";

/**
 * A window since its last full refit: a row of standardised features for each patient, and a cell for each
 * gap. Rows are only appended or marked as removed. The next full refit starts a new table, which bounds
 * both.
 */
export class WindowTable {
  readonly width: number;
  readonly features: number;
  /** Row by row. A gap holds NaN until it is imputed. */
  z = new Float64Array(0);
  /** Each row's slot in the window, or -1 once it has left. */
  readonly slots: number[] = [];
  /** The cells of row r are `cellStart[r]` up to `cellStart[r + 1]`, in the order of their features. */
  cellStart = new Int32Array(1);
  cellFeature = new Int32Array(0);
  /** The features, rarest first. */
  readonly order: readonly number[];
  /** Rows with an outlier. They hold it as it was given, and imputation clips its own copy. */
  readonly outlierRows = new Set<number>();
  /** A row for each pattern of gaps. */
  readonly patternRows: number[] = [];
  private rowOfSlot = new Int32Array(0);

  constructor(
    readonly scales: Scales,
    private readonly patients: WindowRows,
  ) {
    this.width = scales.width;
    this.features = scales.features.length;
    this.order = featuresOf(scales, rarestFirst(scales));
  }

  get rows(): number {
    return this.slots.length;
  }

  /** Appends patients, with those who have the same gaps next to each other. */
  append({ slots, starts }: Patterns): void {
    const { width, features, rows } = this;
    const before = this.cellStart[rows]!;
    workspace().scoped(() => {
      const { z, outlierRows } = scoreRows(this.patients, slots, this.scales.features, {
        width,
        oneAt: features + 1,
      });
      const { cells, ends } = cellsOf({ z, features, width }, before);
      this.z = appended(this.z, rows * width, z);
      this.cellFeature = appended(this.cellFeature, before, cells);
      this.cellStart = appended(this.cellStart, rows + 1, ends);
      for (const row of outlierRows) this.outlierRows.add(rows + row);
    });
    for (const start of starts.subarray(0, -1)) this.patternRows.push(rows + start);
    this.rowOfSlot = withRoom(this.rowOfSlot, this.patients.ids.length);
    for (let i = 0; i < slots.length; i++) this.rowOfSlot[slots[i]!] = this.slots.push(slots[i]!) - 1;
  }

  markRemoved(slot: number): void {
    this.slots[this.rowOf(slot)] = -1;
  }

  rowOf(slot: number): number {
    return this.rowOfSlot[slot]!;
  }

  idOf(row: number): string {
    return this.patients.ids[this.slots[row]!]!;
  }

  hashOf(row: number): number {
    return this.patients.hashes[this.slots[row]!]!;
  }

  patientOf(row: number): string {
    return this.patients.patientIds[this.slots[row]!]!;
  }

  lacks(row: number, column: number): boolean {
    return !Number.isFinite(this.patients.values[this.slots[row]! * this.patients.columns + column]);
  }
}

/** Returns the array if it has this length, and otherwise a longer copy with room to spare. */
export function withRoom<Numbers extends Float64Array | Float32Array | Int32Array>(
  array: Numbers,
  length: number,
): Numbers {
  if (length <= array.length) return array;
  const grown = new (array.constructor as new (length: number) => Numbers)(Math.ceil(1.3 * length) + 64);
  grown.set(array);
  return grown;
}

/** Writes `more` from `at` on, and returns the array or a longer copy. */
export function appended<Numbers extends Float64Array | Int32Array>(
  array: Numbers,
  at: number,
  more: ArrayLike<number>,
): Numbers {
  const longer = withRoom(array, at + more.length);
  longer.set(more, at);
  return longer;
}
