import type { WindowTable } from "../../table.js";
import type { WindowRows } from "../../window/rows.js";

/** The rows that have an outcome, which are those that are fitted. */
export interface Observations {
  /** Each one's row in the window's table, and its slot in the window. */
  readonly rows: Int32Array;
  readonly slots: Int32Array;
  readonly outcomes: Float64Array;
  readonly durations: Float64Array;
  readonly patientHashes: Uint32Array;
}

export function observationsOf(table: WindowTable, window: WindowRows): Observations {
  const held = new Int32Array(table.rows);
  let count = 0;
  for (let row = 0; row < table.rows; row++) {
    const slot = table.slots[row]!;
    if (slot >= 0 && Number.isFinite(window.outcomes[slot])) held[count++] = row;
  }
  const rows = held.subarray(0, count);
  const slots = new Int32Array(count);
  const outcomes = new Float64Array(count);
  const durations = new Float64Array(count);
  const patientHashes = new Uint32Array(count);
  for (let i = 0; i < count; i++) {
    const slot = table.slots[rows[i]!]!;
    slots[i] = slot;
    outcomes[i] = window.outcomes[slot]!;
    durations[i] = window.durations[slot]!;
    patientHashes[i] = window.patientHashes[slot]!;
  }
  return { rows, slots, outcomes, durations, patientHashes };
}
