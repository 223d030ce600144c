import type { Patients } from "../../patients.js";

/** Columns that are gathered in one pass. A row's numbers share cache lines, and the rows come in random order. */
const GATHERED = 16;

/** Each column's observed values, which last until the next column's are asked for. */
export function* observedValues({ values, columns }: Patients, slots: Int32Array): Iterator<Float64Array> {
  const size = slots.length;
  const buffer = new Float64Array(Math.min(GATHERED, columns) * size);
  for (let first = 0; first < columns; first += GATHERED) {
    const ends = new Int32Array(Math.min(GATHERED, columns - first)).map((_, c) => c * size);
    gather(buffer, ends, values.subarray(first), columns, slots);
    for (const [c, end] of ends.entries()) yield buffer.subarray(c * size, end);
  }
}

function gather(
  buffer: Float64Array,
  ends: Int32Array,
  values: Float64Array,
  columns: number,
  slots: Int32Array,
): void {
  for (let i = 0; i < slots.length; i++) {
    for (let c = 0, at = slots[i]! * columns; c < ends.length; c++, at++) {
      buffer[ends[c]!] = values[at]!;
      ends[c]! += Number(Number.isFinite(values[at]));
    }
  }
}
