import type { WindowTable } from "../../table.js";
import type { WindowRows } from "../../window/rows.js";

/** The episodes that have an outcome, which are those that are fitted. */
export interface Observations {
  /** Each one's row in the window's table, and its slot among the patients. */
  readonly rows: Int32Array;
  readonly slots: Int32Array;
  readonly outcomes: Float64Array;
  readonly durations: Float64Array;
  readonly patientHashes: Uint32Array;
}

export function observationsOf(table: WindowTable, patients: WindowRows): Observations {
  const held = new Int32Array(table.rows);
  let count = 0;
  for (let row = 0; row < table.rows; row++) {
    const slot = table.slots[row]!;
    if (slot >= 0 && Number.isFinite(patients.outcomes[slot])) held[count++] = row;
  }
  const rows = held.subarray(0, count);
  const slots = new Int32Array(count);
  const outcomes = new Float64Array(count);
  const durations = new Float64Array(count);
  const patientHashes = new Uint32Array(count);
  for (let i = 0; i < count; i++) {
    const slot = table.slots[rows[i]!]!;
    slots[i] = slot;
    outcomes[i] = patients.outcomes[slot]!;
    durations[i] = patients.durations[slot]!;
    patientHashes[i] = patients.patientHashes[slot]!;
  }
  return { rows, slots, outcomes, durations, patientHashes };
}
