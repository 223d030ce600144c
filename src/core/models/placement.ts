import { keyOf } from "../../facts/key.js";
import { type AssembledRow, isSameStay, type Stay } from "../episodes/assemble.js";
import type { Design } from "../episodes/design.js";
import type { Publication, Row } from "../episodes/row.js";
import type { Outbox } from "../outbox.js";
import type { Patient } from "../patients/patient.js";
import type { Groups } from "./groups.js";

/** Keeps a patient's rows in their groups, and takes back from the imputed topic those that are gone. */
export class Placement {
  constructor(
    private readonly design: Design,
    private readonly groups: Groups,
    private readonly outbox: Outbox,
    private readonly onTombstone: (patient: Patient) => void,
  ) {}

  /** `stored` is for a restore, where no earlier row can say what the imputed topic holds. */
  place(
    patient: Patient,
    assembled: readonly AssembledRow[],
    stored: readonly (Stay & Publication)[] = [],
  ): void {
    const before = patient.rows;
    patient.rows = assembled.map((stay) => {
      const row = this.design.row(patient.id, stay);
      const old = before.find((other) => isSameStay(other, row));
      if (old?.digest === row.digest && old.included === row.included) return old;
      row.published = old?.published ?? stored.find((other) => isSameStay(other, row)) ?? null;
      if (old) this.takeOut(old, row);
      if (!row.included) this.unpublish(patient, row);
      this.groups.named(row.group).add(row);
      return row;
    });
    const isGone = (stay: Stay): boolean => !patient.rows.some((row) => isSameStay(row, stay));
    for (const old of before.filter(isGone)) {
      this.takeOut(old, null);
      this.unpublish(patient, old);
    }
    for (const stay of stored.filter(isGone)) this.tombstone(patient, stay);
  }

  /** An erased patient may have left long ago, from any group, and still be in the imputed topic. */
  erase(patient: Patient): void {
    const unremembered = this.groups.all().map(({ name }) => ({ group: name, encounter: null }));
    const encounters = [...patient.rows, ...patient.departures].filter(({ encounter }) => encounter !== null);
    for (const stay of [...unremembered, ...encounters]) {
      this.tombstone(patient, stay);
      this.groups.named(stay.group).dropDonor(keyOf(patient.id, stay.encounter));
    }
    for (const row of patient.rows) this.groups.named(row.group).remove(row);
    patient.rows = [];
    patient.departures = [];
  }

  private takeOut(old: Row, successor: Row | null): void {
    const group = this.groups.named(old.group);
    group.remove(old);
    // A withdrawn value must not come back as its own imputation, with the patient as the nearest donor.
    if (!successor?.included || hasLostValue(old, successor)) group.dropDonor(old.id);
  }

  private unpublish(patient: Patient, row: Row): void {
    if (row.published) this.tombstone(patient, row);
    row.published = null;
  }

  private tombstone(patient: Patient, { group, encounter }: Stay): void {
    const key = keyOf(this.design.cohort.name, group, patient.id, encounter);
    this.outbox.imputed.push({ key, value: null });
    this.onTombstone(patient);
  }
}

function hasLostValue(old: Row, row: Row): boolean {
  return old.values.some((value, i) => !Number.isNaN(value) && Number.isNaN(row.values[i]));
}
