import type { Config } from "../config/schema.js";
import { deadLetter } from "../facts/dead-letter.js";
import type { Measurement, Origin } from "../facts/fact.js";
import { refusal } from "../facts/refusal.js";
import { LIMITS } from "../limits.js";
import { type Assembler, isSameStay } from "./episodes/assemble.js";
import type { Design } from "./episodes/design.js";
import type { Groups } from "./models/groups.js";
import type { Outbox } from "./outbox.js";
import type { Patient } from "./patients/patient.js";
import type { Lateness } from "./windows/lateness.js";

const NOWHERE: Origin = { topic: null, partition: null, offset: null, file: null, line: null };

const REFUSALS = {
  closed: ["late", "the patient's window has closed"],
  departed: ["late", "the patient has left the window. Map an encounter if a new stay should be a new row"],
  groups: ["too_many_groups", `it is at its limit of ${LIMITS.groups} groups`],
  patients: ["too_many_patients", `the window is at its limit of ${LIMITS.patientsPerWindow} patients`],
  facts: ["too_many_facts", `the patient is at the limit of ${LIMITS.factsPerPatient} facts`],
} as const;

const DROPS = {
  noAnchor: ["no_time", "whose anchor did not come in time"],
  waitedLongest: ["too_many_patients", `who had waited longest of ${LIMITS.waitingPatients} with no time`],
} as const;

type Objection = keyof typeof REFUSALS;

/** Which facts a cohort turns away, and the dead letters that say so. */
export class Admission {
  constructor(
    private readonly config: Config,
    private readonly design: Design,
    private readonly assembler: Assembler,
    private readonly lateness: Lateness,
    private readonly groups: Groups,
    private readonly outbox: Outbox,
  ) {}

  /** Null for a fact that is neither late nor past the limits on groups and patients. */
  objection(fact: Measurement, patient: Patient | undefined, streamTime: number): Objection | null {
    const verdict = this.lateness.judge(fact, patient, streamTime);
    return verdict === "timely" ? this.lacksRoom(fact, patient) : verdict;
  }

  refuse(fact: Measurement, objection: Objection): void {
    const [code, cause] = REFUSALS[objection];
    this.outbox.deadLetters.push(
      refusal(this.config, fact, code, `Cohort ${this.design.cohort.name}: ${cause}`),
    );
  }

  /** For facts that were admitted and never made a row. */
  reportDropped(patient: Patient, why: keyof typeof DROPS): void {
    const [code, whose] = DROPS[why];
    const payload = this.config.pseudonymize ? null : Buffer.from(JSON.stringify({ patient: patient.id }));
    const message = `Cohort ${this.design.cohort.name} dropped the facts of a patient ${whose}`;
    this.outbox.deadLetters.push(deadLetter(code, message, NOWHERE, payload));
  }

  private lacksRoom(fact: Measurement, patient: Patient | undefined): Objection | null {
    if (fact.time === null || fact.status === "withdrawn") return null;
    const stay = this.assembler.stayOf(fact);
    if (!this.groups.hasRoomFor(stay.group)) return "groups";
    if (patient?.rows.some((row) => isSameStay(row, stay))) return null;
    const group = this.groups.named(stay.group);
    // It may repeat a result of someone long forgotten, and would replace their record with a part of it.
    if (group.hasPassed(fact.time) && this.assembler.anchors(fact)) return "closed";
    // A cumulative window makes room by itself, once it has a model to publish the oldest with.
    const limit = LIMITS.patientsPerWindow * (this.design.cohort.window.type === "cumulative" ? 2 : 1);
    return group.size >= limit ? "patients" : null;
  }
}
