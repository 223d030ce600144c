import { type EventTimes, eventTimesOf } from "../../regression/likelihood/event-times.js";
import type { Family } from "../../types.js";
import type { WindowRows } from "../../window/rows.js";

/** The episodes that are fitted, in the order of their rows. */
export interface OutcomeRows {
  readonly slots: Int32Array;
  /** For Cox, 1 for the event and otherwise 0. */
  readonly outcomes: Float64Array;
  readonly durations: Float64Array;
  /** Undefined unless the family is Cox. */
  readonly eventTimes: EventTimes | undefined;
  readonly patients: number;
  /** Each row's patient, counted from 0. */
  readonly patientOf: Int32Array;
}

/** The fields of a window that decide whether a row is fitted, and its outcome. */
export type Outcomes = Pick<WindowRows, "outcomes" | "durations">;

export const isFitted = ({ outcomes, durations }: Outcomes, slot: number, family: Family): boolean =>
  Number.isFinite(outcomes[slot]) && (family !== "cox" || durations[slot]! >= 0);

/** For Cox, a competing event counts as censoring. */
export const outcomeOf = ({ outcomes }: Outcomes, slot: number, family: Family): number =>
  family === "cox" ? Number(outcomes[slot] === 1) : outcomes[slot]!;

/** The columns that no fitted episode has. */
export function unfittedColumns(window: WindowRows, family: Family): number[] {
  const { columns, values } = window;
  const isSeenFitted = (c: number): boolean =>
    window.ids.some(
      (_, slot) => Number.isFinite(values[slot * columns + c]) && isFitted(window, slot, family),
    );
  return [...Array(columns).keys()].filter((c) => !isSeenFitted(c));
}

/** Patients are numbered by their first rows, so that no sum depends on the order of arrival. */
function numberPatients(
  { patientIds, patientHashes }: WindowRows,
  slots: Int32Array,
): Pick<OutcomeRows, "patients" | "patientOf"> {
  const patientOf = new Int32Array(slots.length);
  // An open-addressing table of each patient's first row, plus 1. A Map takes several times as long to fill.
  const firstRows = new Int32Array(2 ** Math.ceil(Math.log2(2 * slots.length + 1)));
  const mask = firstRows.length - 1;
  let patients = 0;
  for (let i = 0; i < slots.length; i++) {
    const hash = patientHashes[slots[i]!]!;
    let at = hash & mask;
    for (; firstRows[at]! > 0; at = (at + 1) & mask) {
      const other = slots[firstRows[at]! - 1]!;
      if (patientHashes[other] === hash && patientIds[other] === patientIds[slots[i]!]) break;
    }
    patientOf[i] = firstRows[at]! > 0 ? patientOf[firstRows[at]! - 1]! : patients++;
    firstRows[at] ||= i + 1;
  }
  return { patients, patientOf };
}

export function outcomeRowsOf(window: WindowRows, slots: Int32Array, family: Family): OutcomeRows {
  const outcomes = new Float64Array(slots.length);
  const durations = new Float64Array(slots.length);
  for (let i = 0; i < slots.length; i++) {
    outcomes[i] = outcomeOf(window, slots[i]!, family);
    durations[i] = window.durations[slots[i]!]!;
  }
  const eventTimes = family === "cox" ? eventTimesOf(outcomes, durations) : undefined;
  return { slots, outcomes, durations, eventTimes, ...numberPatients(window, slots) };
}
