import type { Config } from "../config/schema.js";
import type { FactCodec } from "../facts/codec.js";
import { type DeadLetterCode, deadLetter } from "../facts/dead-letter.js";
import type { Content, Fact, Measurement, Origin } from "../facts/fact.js";
import { keyOf } from "../facts/key.js";
import { refusal } from "../facts/refusal.js";
import { LIMITS } from "../limits.js";
import { Assembler, isSameStay, type Stay } from "./assemble.js";
import type { Design } from "./design.js";
import { FactStore } from "./fact-store.js";
import type { Groups } from "./groups.js";
import { Lateness } from "./lateness.js";
import type { Outbox } from "./outbox.js";
import { Patient } from "./patient.js";
import type { Publication, Row } from "./row.js";
import { type Timed, TimeQueue } from "./time-queue.js";

const NOWHERE: Origin = { topic: null, partition: null, offset: null, file: null, line: null };

const REFUSALS = {
  closed: ["late", "the patient's window has closed"],
  departed: ["late", "the patient has left the window. Map an encounter if a new stay should be a new row"],
  groups: ["too_many_groups", `it is at its limit of ${LIMITS.groups} groups`],
  patients: ["too_many_patients", `the window is at its limit of ${LIMITS.patientsPerWindow} patients`],
  facts: ["too_many_facts", `the patient is at the limit of ${LIMITS.factsPerPatient} facts`],
} as const;

/** A cohort's patients: takes their facts, and keeps their rows in the groups as the facts have them. */
export class Roster {
  readonly store: FactStore;
  private readonly patients = new Map<string, Patient>();
  private readonly assembler: Assembler;
  private readonly lateness: Lateness;
  private readonly unsaved = new Set<Patient>();
  /** Patients with facts and no row, longest waiting first. */
  private readonly waiting = new Set<Patient>();
  private readonly expiries = new TimeQueue<Timed>();

  constructor(
    private readonly config: Config,
    codec: FactCodec,
    private readonly design: Design,
    private readonly groups: Groups,
    private readonly outbox: Outbox,
  ) {
    this.store = new FactStore(codec, {
      erased: (id) => this.unpublish(id),
      merged: (id, survivor) => this.lateness.inherit(this.patient(survivor), this.patient(id)),
    });
    this.assembler = new Assembler(config, design.cohort.splitBy);
    this.lateness = new Lateness(config, design.cohort.window, this.assembler);
  }

  apply(facts: readonly Fact[], streamTime: number): void {
    // Most patients of a `record` feed have one fact, which is then still in hand and need not be unpacked.
    const inHand = new Map<string, Content>();
    for (const fact of facts) {
      if (fact.kind !== "measurement") {
        this.store.change(fact);
        inHand.clear();
      } else if (this.admit(fact, streamTime)) inHand.set(fact.patient, fact);
    }
    for (const id of this.store.takeTouched()) {
      const patient = this.patient(id);
      const only = patient.log.count === 1 && inHand.get(id);
      patient.log.compactIfDue();
      this.reassemble(patient, only ? [only] : patient.log.read(), []);
      this.unsaved.add(patient);
    }
    this.limitWaiting();
  }

  private patient(id: string): Patient {
    const known = this.patients.get(id);
    if (known) return known;
    const patient = new Patient(id, this.store.logOf(id));
    this.patients.set(id, patient);
    return patient;
  }

  restore(id: string, bytes: Buffer, pageAt: (number: number) => Buffer | undefined): void {
    const patient = this.patient(id);
    const published = patient.restore(bytes, pageAt);
    this.reassemble(patient, patient.log.read(), published);
  }

  /** `published` is for a restore, where no earlier row can say what the imputed topic holds. */
  private reassemble(
    patient: Patient,
    facts: readonly Content[],
    published: readonly (Stay & Publication)[],
  ): void {
    const before = patient.rows;
    patient.rows = this.assembler.rows(facts).map((assembled) => {
      const row = this.design.row(patient.id, assembled);
      const old = before.find((other) => isSameStay(other, row));
      if (old?.digest === row.digest && old.included === row.included) return old;
      row.published = old?.published ?? published.find((other) => isSameStay(other, row)) ?? null;
      this.replace(old, row);
      return row;
    });
    const isGone = (stay: Stay): boolean => !patient.rows.some((row) => isSameStay(row, stay));
    for (const old of before.filter(isGone)) this.replace(old, undefined);
    for (const stay of published.filter(isGone)) this.tombstone(patient, stay);
    this.track(patient, facts);
  }

  published(row: Row): void {
    this.unsaved.add(this.patient(row.patient));
  }

  depart(row: Row, streamTime: number): void {
    const patient = this.patient(row.patient);
    this.groups.named(row.group).remove(row);
    this.lateness.depart(patient, row, streamTime);
    this.track(patient, patient.log.read());
    this.unsaved.add(patient);
  }

  expire(streamTime: number): void {
    for (const { id } of this.expiries.takeWhile(({ time }) => time <= streamTime)) {
      const patient = this.patient(id);
      if (this.lateness.expire(patient, streamTime))
        this.drop(patient, "no_time", "whose anchor did not come in time");
      this.track(patient, patient.log.read());
      this.unsaved.add(patient);
    }
  }

  save(): void {
    for (const patient of this.unsaved) {
      patient.save(this.design.cohort.name, this.outbox.state);
      if (!patient.isEmpty) continue;
      this.patients.delete(patient.id);
      this.store.logs.delete(patient.id);
    }
    this.unsaved.clear();
  }

  private admit(fact: Measurement, streamTime: number): boolean {
    if (this.store.isErased(fact)) return false;
    const patient = this.patients.get(this.store.aliases.resolve(fact.patient));
    const verdict = this.lateness.judge(fact, patient, streamTime);
    if (verdict !== "timely" && patient) this.unsaved.add(patient);
    const refused =
      verdict === "timely"
        ? (this.pastLimit(fact, patient) ?? (this.store.add(fact) ? null : "facts"))
        : verdict;
    if (refused === null) return true;
    const [code, cause] = REFUSALS[refused];
    this.outbox.deadLetters.push(
      refusal(this.config, fact, code, `Cohort ${this.design.cohort.name}: ${cause}`),
    );
    return false;
  }

  private pastLimit(fact: Measurement, patient: Patient | undefined): "groups" | "patients" | null {
    if (fact.time === null || fact.status === "withdrawn") return null;
    const stay = this.assembler.stayOf(fact);
    if (!this.groups.hasRoomFor(stay.group)) return "groups";
    // A cumulative window makes room by itself, once it has a model to publish the oldest with.
    const limit = LIMITS.patientsPerWindow * (this.design.cohort.window.type === "cumulative" ? 2 : 1);
    const isFull = this.groups.named(stay.group).size >= limit;
    return isFull && !patient?.rows.some((row) => isSameStay(row, stay)) ? "patients" : null;
  }

  private replace(old: Row | undefined, row: Row | undefined): void {
    const current = (row ?? old)!;
    const group = this.groups.named(current.group);
    if (old) group.remove(old);
    // A withdrawn value must not come back as its own imputation, with the patient as the nearest donor.
    const hasLost =
      old &&
      (!row?.included || old.values.some((value, i) => !Number.isNaN(value) && Number.isNaN(row.values[i])));
    if (hasLost) group.dropDonor(old.id);
    if (current.published && !row?.included) {
      this.tombstone(this.patient(current.patient), current);
      current.published = null;
    }
    if (row) group.add(row);
  }

  private tombstone(patient: Patient, { group, encounter }: Stay): void {
    this.outbox.imputed.push({
      key: keyOf(this.design.cohort.name, group, patient.id, encounter),
      value: null,
    });
    this.unsaved.add(patient);
  }

  /** An erased patient may have left long ago, from any group, and still be in the imputed topic. */
  private unpublish(id: string): void {
    const patient = this.patient(id);
    const unremembered = this.groups.all().map(({ name }) => ({ group: name, encounter: null }));
    const stays = [
      ...unremembered,
      ...[...patient.rows, ...patient.departures].filter(({ encounter }) => encounter !== null),
    ];
    for (const stay of stays) {
      this.tombstone(patient, stay);
      this.groups.named(stay.group).dropDonor(keyOf(id, stay.encounter));
    }
    for (const row of patient.rows) this.groups.named(row.group).remove(row);
    patient.rows = [];
    patient.departures = [];
  }

  private track(patient: Patient, facts: readonly Content[]): void {
    if (patient.rows.length === 0 && patient.log.count > 0) this.waiting.add(patient);
    else this.waiting.delete(patient);
    const time = this.lateness.nextExpiry(patient, facts);
    if (time < Infinity) this.expiries.set({ id: patient.id, time });
    else this.expiries.delete(patient.id);
  }

  private limitWaiting(): void {
    for (const patient of this.waiting) {
      if (this.waiting.size <= LIMITS.waitingPatients) return;
      if (!patient.hasDeparted)
        this.drop(
          patient,
          "too_many_patients",
          `who had waited longest of ${LIMITS.waitingPatients} with no time`,
        );
      patient.log.replace([]);
      this.track(patient, []);
      this.unsaved.add(patient);
    }
  }

  private drop(patient: Patient, code: DeadLetterCode, whose: string): void {
    const payload = this.config.pseudonymize ? null : Buffer.from(JSON.stringify({ patient: patient.id }));
    const message = `Cohort ${this.design.cohort.name} dropped the facts of a patient ${whose}`;
    this.outbox.deadLetters.push(deadLetter(code, message, NOWHERE, payload));
  }
}
