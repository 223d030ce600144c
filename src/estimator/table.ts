import { byPattern, featuresOf, rarestFirst } from "./imputation/patterns.js";
import type { Patients } from "./patients.js";
import { type Scales, standardize } from "./scales.js";

/**
 * A window under one calibration: a row of standardised features a patient, and a cell for each gap.
 * Rows are only appended and struck out. The next calibration starts a new table, which bounds both.
 */
export class WindowTable {
  readonly width: number;
  readonly features: number;
  /** Row by row. A gap holds NaN until it is imputed. */
  z = new Float64Array(0);
  /** Each row's patient, or -1 once they have left. */
  readonly slots: number[] = [];
  /** The cells of row r are `cellStart[r]` up to `cellStart[r + 1]`, in the order of their features. */
  cellStart = new Int32Array(1);
  cellFeature = new Int32Array(0);
  /** The features, rarest first. */
  readonly order: readonly number[];
  /** Rows with a wild value. They hold it as it was given, and imputation clips its own copy. */
  readonly wildRows = new Set<number>();
  private readonly rowOfSlot: number[] = [];

  constructor(
    readonly scales: Scales,
    private readonly patients: Patients,
  ) {
    this.width = scales.width;
    this.features = scales.features.length;
    this.order = featuresOf(scales, rarestFirst(scales));
  }

  get rows(): number {
    return this.slots.length;
  }

  /** Appends patients so that those with the same gaps are neighbours, and otherwise in the order given. */
  append(slots: Int32Array): void {
    const { width, features, patients } = this;
    this.z = withRoom(this.z, (this.rows + slots.length) * width);
    this.cellStart = withRoom(this.cellStart, this.rows + slots.length + 1);
    const { z, cellStart } = this;
    let row = this.rows;
    for (const slot of byPattern(patients, slots, this.scales).slots) {
      if (standardize(this.scales, patients.values, slot * patients.columns, z, row * width))
        this.wildRows.add(row);
      z[row * width + features + 1] = 1;
      this.cellFeature = withRoom(this.cellFeature, cellStart[row]! + features);
      let cell = cellStart[row]!;
      for (let j = 0; j < features; j++) if (Number.isNaN(z[row * width + j])) this.cellFeature[cell++] = j;
      while (this.rowOfSlot.length <= slot) this.rowOfSlot.push(-1);
      this.rowOfSlot[slot] = row;
      this.slots.push(slot);
      cellStart[++row] = cell;
    }
  }

  strike(slot: number): void {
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

/** The array itself, or a longer copy with room to spare. */
export function withRoom<Numbers extends Float64Array | Float32Array | Int32Array>(
  array: Numbers,
  length: number,
): Numbers {
  if (length <= array.length) return array;
  const grown = new (array.constructor as new (length: number) => Numbers)(Math.ceil(1.3 * length) + 64);
  grown.set(array);
  return grown;
}
