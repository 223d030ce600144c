import type { Config } from "../config/schema.js";
import type { FactCodec } from "../facts/codec.js";
import type { Content, Fact, Measurement } from "../facts/fact.js";
import { LIMITS } from "../limits.js";
import { Admission } from "./admission.js";
import { Assembler } from "./episodes/assemble.js";
import type { Design } from "./episodes/design.js";
import type { Row } from "./episodes/row.js";
import type { Groups } from "./models/groups.js";
import { Placement } from "./models/placement.js";
import type { Outbox } from "./outbox.js";
import { FactStore } from "./patients/fact-store.js";
import { Patient } from "./patients/patient.js";
import { Lateness } from "./windows/lateness.js";
import { type Timed, TimeQueue } from "./windows/time-queue.js";

/** A cohort's patients, from their first fact until nothing of them need be remembered. */
export class Roster {
  readonly store: FactStore;
  private readonly patients = new Map<string, Patient>();
  private readonly assembler: Assembler;
  private readonly lateness: Lateness;
  private readonly admission: Admission;
  private readonly placement: Placement;
  private readonly unsaved = new Set<Patient>();
  /** Patients with facts and no row, longest waiting first. */
  private readonly waiting = new Set<Patient>();
  private readonly expiries = new TimeQueue<Timed>();

  constructor(
    config: Config,
    codec: FactCodec,
    private readonly design: Design,
    private readonly groups: Groups,
    private readonly outbox: Outbox,
  ) {
    this.assembler = new Assembler(config, design.cohort.splitBy);
    this.lateness = new Lateness(config, design.cohort.window, this.assembler);
    this.admission = new Admission(config, design, this.assembler, this.lateness, groups, outbox);
    this.placement = new Placement(design, groups, outbox, (patient) => this.unsaved.add(patient));
    this.store = new FactStore(codec, {
      erased: (id) => this.placement.erase(this.patient(id)),
      merged: (id, survivor) => this.lateness.inherit(this.patient(survivor), this.patient(id)),
    });
  }

  /** Stores the facts, then assembles each patient whom they touched, once. */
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
      const all = only ? [only] : patient.log.read();
      this.placement.place(patient, this.assembler.rows(all));
      this.changed(patient, all);
    }
    this.limitWaiting();
  }

  published(row: Row): void {
    this.unsaved.add(this.patient(row.patient));
  }

  depart(row: Row, streamTime: number): void {
    const patient = this.patient(row.patient);
    this.groups.named(row.group).remove(row);
    this.lateness.depart(patient, row, streamTime);
    this.changed(patient, patient.log.read());
  }

  expire(streamTime: number): void {
    for (const { id } of this.expiries.takeWhile(({ time }) => time <= streamTime)) {
      const patient = this.patient(id);
      if (this.lateness.expire(patient, streamTime)) this.admission.reportDropped(patient, "noAnchor");
      this.changed(patient, patient.log.read());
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

  restore(id: string, bytes: Buffer, pageAt: (number: number) => Buffer | undefined): void {
    const patient = this.patient(id);
    const published = patient.restore(bytes, pageAt);
    const facts = patient.log.read();
    this.placement.place(patient, this.assembler.rows(facts), published);
    this.watch(patient, facts);
  }

  private admit(fact: Measurement, streamTime: number): boolean {
    if (this.store.isErased(fact)) return false;
    const patient = this.patients.get(this.store.aliases.resolve(fact.patient));
    const objection = this.admission.objection(fact, patient, streamTime);
    if (!objection && this.store.add(fact)) return true;
    this.admission.refuse(fact, objection ?? "facts");
    // A late fact keeps its stay remembered for longer.
    if (patient && (objection === "closed" || objection === "departed")) this.unsaved.add(patient);
    return false;
  }

  private limitWaiting(): void {
    for (const patient of this.waiting) {
      if (this.waiting.size <= LIMITS.waitingPatients) return;
      if (!patient.hasDeparted) this.admission.reportDropped(patient, "waitedLongest");
      patient.log.replace([]);
      this.changed(patient, []);
    }
  }

  private patient(id: string): Patient {
    const known = this.patients.get(id);
    if (known) return known;
    const patient = new Patient(id, this.store.logOf(id));
    this.patients.set(id, patient);
    return patient;
  }

  private changed(patient: Patient, facts: readonly Content[]): void {
    this.watch(patient, facts);
    this.unsaved.add(patient);
  }

  /** Notes whether the patient waits for a row, and when something of theirs is next to be forgotten. */
  private watch(patient: Patient, facts: readonly Content[]): void {
    if (patient.rows.length === 0 && patient.log.count > 0) this.waiting.add(patient);
    else this.waiting.delete(patient);
    const time = this.lateness.nextExpiry(patient, facts);
    if (time < Infinity) this.expiries.set({ id: patient.id, time });
    else this.expiries.delete(patient.id);
  }
}
