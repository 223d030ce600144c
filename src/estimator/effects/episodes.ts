import type { Patients } from "../patients.js";
import { mix } from "../random.js";
import type { Family } from "../types.js";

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

export function slotsWithOutcome({ slots, outcomes, durations }: Patients, family: Family): number[] {
  const fitted: number[] = [];
  for (const slot of slots.values()) {
    if (Number.isFinite(outcomes[slot]) && (family !== "cox" || durations[slot]! >= 0)) fitted.push(slot);
  }
  return fitted;
}

/** In an order that owes nothing to that of arrival, with each pattern of gaps from `starts[g]` to `starts[g + 1]`. */
export function byPattern(
  patients: Patients,
  unordered: readonly number[],
): { slots: Int32Array; starts: number[] } {
  const { values, columns } = patients;
  const [high, low] = [1, 2].map((half) =>
    Int32Array.from({ length: columns }, (_, c) => mix(half, c) >>> 6),
  );
  const groups = new Map<number, number[]>();
  for (const slot of patients.inHashOrder(unordered)) {
    let a = 0;
    let b = 0;
    for (let c = 0; c < columns; c++) {
      if (Number.isFinite(values[slot * columns + c])) continue;
      a ^= high![c]!;
      b ^= low![c]!;
    }
    const group = groups.get(a * 2 ** 26 + b);
    if (group) group.push(slot);
    else groups.set(a * 2 ** 26 + b, [slot]);
  }
  const slots = new Int32Array(unordered.length);
  const starts = [0];
  for (const group of groups.values()) {
    slots.set(group, starts.at(-1));
    starts.push(starts.at(-1)! + group.length);
  }
  return { slots, starts };
}

export function describeEpisodes(source: Patients, slots: Int32Array, family: Family): FittedEpisodes {
  const outcomes = new Float64Array(slots.length);
  const durations = new Float64Array(slots.length);
  const patientOf = new Int32Array(slots.length);
  let repeats = false;
  for (let i = 0; i < slots.length; i++) {
    const slot = slots[i]!;
    outcomes[i] = family === "cox" ? Number(source.outcomes[slot] === 1) : source.outcomes[slot]!;
    durations[i] = source.durations[slot]!;
    patientOf[i] = i;
    repeats ||= source.patientIds[slot] !== source.ids[slot];
  }
  const numbers = new Map<string, number>();
  for (let i = 0; repeats && i < slots.length; i++) {
    const patient = source.patientIds[slots[i]!]!;
    patientOf[i] = numbers.get(patient) ?? numbers.size;
    if (patientOf[i] === numbers.size) numbers.set(patient, numbers.size);
  }
  return { slots, outcomes, durations, patients: repeats ? numbers.size : slots.length, patientOf };
}

/** A copy of some episodes as they were, by which to tell later which of them still stand. */
export class EpisodeCopies {
  private ids: string[] = [];
  private patientIds: string[] = [];
  /** Slot by slot: the covariates, the outcome and the duration. */
  private values = new Float64Array(0);

  take(patients: Patients, slots: Int32Array): void {
    const { columns } = patients;
    const length = columns + 2;
    if (patients.ids.length * length > this.values.length) {
      const grown = new Float64Array(Math.ceil(1.2 * patients.ids.length) * length);
      grown.set(this.values);
      this.values = grown;
    }
    const { values } = this;
    for (const slot of slots) {
      for (let c = 0; c < columns; c++) values[slot * length + c] = patients.values[slot * columns + c]!;
      values[slot * length + columns] = patients.outcomes[slot]!;
      values[slot * length + columns + 1] = patients.durations[slot]!;
    }
    this.ids = patients.ids.slice();
    this.patientIds = patients.patientIds.slice();
  }

  /** The positions in `slots` of the episodes that have not changed. */
  standing(patients: Patients, slots: Int32Array): number[] {
    const { columns, values: now } = patients;
    const { values: then } = this;
    const rows: number[] = [];
    for (let i = 0; i < slots.length; i++) {
      const slot = slots[i]!;
      const at = slot * (columns + 2);
      if (patients.ids[slot] !== this.ids[slot] || patients.patientIds[slot] !== this.patientIds[slot])
        continue;
      if (patients.outcomes[slot] !== then[at + columns]) continue;
      if (!Object.is(patients.durations[slot], then[at + columns + 1])) continue;
      let c = 0;
      while (c < columns && Object.is(now[slot * columns + c], then[at + c])) c++;
      if (c === columns) rows.push(i);
    }
    return rows;
  }
}
