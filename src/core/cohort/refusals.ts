import type { Config } from "../../config/schema.js";
import { deadLetter } from "../../facts/dead-letter.js";
import type { Content, Measurement, Origin } from "../../facts/fact.js";
import { refusal } from "../../facts/refusal.js";
import { LIMITS } from "../../limits.js";
import { RESTING_PATIENTS } from "../episodes/history/histories.js";
import type { Outbox } from "../outbox.js";
import { TOO_MANY_FACTS } from "../patients/fact-limit.js";

const NOWHERE: Origin = { topic: null, partition: null, offset: null, file: null, line: null };
const RETURN_HINT = "If a return should be a new row, set `episodes` or an anchor, or map an encounter";

const REFUSALS = {
  closed: ["late", "the patient's window has closed"],
  ended: ["late", `the patient's window has closed. ${RETURN_HINT}`],
  departed: ["late", `the patient has left the window. ${RETURN_HINT}`],
  outcome: [
    "late",
    "the outcome came after its episode's window had closed. Raise followUp.grace to wait for such reports",
  ],
  groups: ["too_many_groups", `it is at its limit of ${LIMITS.groups} groups`],
  patients: ["too_many_patients", `the window is at its limit of ${LIMITS.patientsPerWindow} patients`],
  facts: ["too_many_facts", TOO_MANY_FACTS],
} as const;

const DROPS = {
  noAnchor: ["no_time", "the facts of a patient whose anchor did not come in time"],
  waitedLongest: [
    "too_many_patients",
    `the facts of a patient who had waited longest of ${LIMITS.waitingPatients} with no time`,
  ],
  restedLongest: [
    "too_many_patients",
    `the facts of a patient who had been longest of ${RESTING_PATIENTS} with no episode`,
  ],
  closed: [
    "late",
    "an episode whose window had closed. Its facts still count for the patient's other episodes",
  ],
  full: [
    "too_many_patients",
    `an episode, as the window is at its limit of ${LIMITS.patientsPerWindow} patients`,
  ],
  noModel: ["no_model", "an episode that was never published, as its group has had no model"],
} as const;

export type RefusalReason = keyof typeof REFUSALS;

/** Writes the dead letters for the facts that a cohort refuses, and for what it drops unused. */
export class Refusals {
  /**
   * True during a backfill, when data that is too old for the cohort is no fault of the feed and makes no
   * dead letter.
   */
  ignoresAge = false;

  constructor(
    private readonly config: Config,
    private readonly cohort: string,
    private readonly outbox: Outbox,
  ) {}

  refuse(fact: Measurement, reason: RefusalReason): void {
    const [code, cause] =
      REFUSALS[reason === "ended" || reason === "departed" ? this.withoutHint(fact, reason) : reason];
    if (this.ignoresAge && code === "late") return;
    this.outbox.deadLetters.push(refusal(this.config, fact, code, `Cohort ${this.cohort}: ${cause}`));
  }

  /** Reports a stored fact that was deleted to make room for another. Its origin is no longer known. */
  evicted(patient: string, fact: Content): void {
    this.refuse({ ...fact, kind: "measurement", origin: NOWHERE, patient }, "facts");
  }

  dropped(patient: string, why: keyof typeof DROPS): void {
    const [code, what] = DROPS[why];
    if (this.ignoresAge && code !== "too_many_patients") return;
    const payload = this.config.pseudonymize ? null : Buffer.from(JSON.stringify({ patient }));
    this.outbox.deadLetters.push(deadLetter(code, `Cohort ${this.cohort} dropped ${what}`, NOWHERE, payload));
  }

  /** The hint about returning patients does not apply to a fact that names its stay. */
  private withoutHint({ encounter }: Measurement, reason: RefusalReason): RefusalReason {
    return encounter === null ? reason : "closed";
  }
}
