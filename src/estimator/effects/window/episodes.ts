import type { Patients } from "../../patients.js";
import type { Family } from "../../types.js";

/** The episodes that are fitted, in the order of their rows. */
export interface FittedEpisodes {
  readonly slots: Int32Array;
  /** For Cox, 1 for the event and otherwise 0. */
  readonly outcomes: Float64Array;
  readonly durations: Float64Array;
  readonly patients: number;
  /** Each row's patient, counted from 0. */
  readonly patientOf: Int32Array;
}

export const isFitted = ({ outcomes, durations }: Patients, slot: number, family: Family): boolean =>
  Number.isFinite(outcomes[slot]) && (family !== "cox" || durations[slot]! >= 0);

/** For Cox, a competing event counts as censoring. */
export const outcomeOf = ({ outcomes }: Patients, slot: number, family: Family): number =>
  family === "cox" ? Number(outcomes[slot] === 1) : outcomes[slot]!;

/** `patientNumbers` tells by slot which episodes are one patient's. */
export function describeEpisodes(
  window: Patients,
  slots: Int32Array,
  patientNumbers: readonly number[],
  family: Family,
): FittedEpisodes {
  const outcomes = new Float64Array(slots.length);
  const durations = new Float64Array(slots.length);
  const patientOf = new Int32Array(slots.length);
  // Numbered anew by their first rows, so that no sum depends on the order of arrival.
  const renumbered = new Int32Array(window.ids.length);
  let patients = 0;
  for (let i = 0; i < slots.length; i++) {
    const slot = slots[i]!;
    outcomes[i] = outcomeOf(window, slot, family);
    durations[i] = window.durations[slot]!;
    renumbered[patientNumbers[slot]!] ||= ++patients;
    patientOf[i] = renumbered[patientNumbers[slot]!]! - 1;
  }
  return { slots, outcomes, durations, patients, patientOf };
}
