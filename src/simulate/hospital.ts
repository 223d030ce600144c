import TinyQueue from "tinyqueue";
import { SEX } from "./hospital-biomarkers.js";
import { DEATH, dayOfDeath, dayOfReturn } from "./hospital-fate.js";
import {
  inSiUnits,
  type LabResult,
  newPatient,
  type SimulatedPatient,
  simulateStay,
} from "./hospital-patient.js";
import { simulateMonitoring } from "./hospital-vital-signs.js";
import { type Draws, seededDraws } from "./paper-random.js";

export interface HospitalOptions {
  readonly seed: number;
  /** Epoch milliseconds of day 0. */
  readonly start: number;
  /** The length of a day, which a live feed shortens. */
  readonly dayMs: number;
  /** Leaves out admissions, deaths and returns, for a configuration that knows of no episodes. */
  readonly labsOnly?: boolean;
  /** Adds vital signs and onsets of sepsis for some stays. The other messages stay the same. */
  readonly monitoring?: boolean;
}

/** One result or event as JSON, keyed by its patient. */
export interface HospitalMessage {
  readonly time: number;
  readonly key: string;
  readonly value: Buffer;
}

interface KnownPatient extends SimulatedPatient {
  readonly key: string;
  readonly site: string;
  readonly admissionDays: readonly number[];
}

const ADMISSIONS_A_DAY = 40;
const SITES = ["north", "south", "west"] as const;
const SITE_WITH_SI_UNITS = "west";
/** The share of lab results that lose their patient on the way, and become dead letters. */
const UNLABELLED_RATE = 0.0003;

/** A hospital's feed with no end. The same options give the same messages, however they are asked for. */
export class Hospital {
  readonly #draws: Draws;
  readonly #bedsideDraws: Draws;
  #nextAdmissionDay = 0;
  #unsent: HospitalMessage[] = [];
  /** Patients due for readmission. Each takes the place of the first new patient after their `day`. */
  readonly #returning = new TinyQueue<{ day: number; patient: KnownPatient }>([], (a, b) => a.day - b.day);

  constructor(private readonly options: HospitalOptions) {
    this.#draws = seededDraws(options.seed);
    this.#bedsideDraws = seededDraws(options.seed + 1);
  }

  /** The messages before `time` that have not been given yet, in order of time. */
  messagesBefore(time: number): HospitalMessage[] {
    while (this.#timeOf(this.#nextAdmissionDay) < time) this.#admit();
    const due = this.#unsent.filter((message) => message.time < time);
    this.#unsent = this.#unsent.filter((message) => message.time >= time);
    return due.sort((a, b) => a.time - b.time);
  }

  #admit(): void {
    const draws = this.#draws;
    const day = this.#nextAdmissionDay;
    // Admissions are at least a millisecond apart, because a patient's identifier comes from the time of
    // admission. A restarted feed then never gives a new patient an old identifier.
    this.#nextAdmissionDay += 2 / this.options.dayMs - Math.log(draws.uniform()) / ADMISSIONS_A_DAY;
    const patient = this.#patientOn(day);
    const stay = simulateStay(draws, day, patient);
    let results = patient.site === SITE_WITH_SI_UNITS ? stay.results.map(inSiUnits) : stay.results;
    if (!this.options.labsOnly) {
      const earlier = patient.admissionDays.filter((other) => other >= day - DEATH.lookBackDays);
      const died = dayOfDeath(draws, day, stay, earlier.length);
      const back = died === null ? dayOfReturn(draws, day) : null;
      if (back !== null)
        this.#returning.push({ day: back, patient: { ...patient, admissionDays: [...earlier, day] } });
      const bedside = this.options.monitoring ? simulateMonitoring(this.#bedsideDraws, day) : [];
      results = [
        { day, code: "admission", value: 1 },
        { day, code: SEX.code, value: patient.sex },
        ...[...results, ...bedside].filter((result) => result.day < (died ?? Infinity)),
        ...(died === null ? [] : [{ day: died, code: "death", value: 1 }]),
      ];
    }
    for (const result of results) this.#send(patient, result);
  }

  #patientOn(day: number): KnownPatient {
    if ((this.#returning.peek()?.day ?? Infinity) <= day) return this.#returning.pop()!.patient;
    const key = `sim-${this.#timeOf(day).toString(36)}`;
    return { ...newPatient(this.#draws), key, site: this.#draws.pick(SITES), admissionDays: [] };
  }

  #send({ key, site }: KnownPatient, { day, ...result }: LabResult): void {
    const time = this.#timeOf(day);
    const isLost = result.unit !== undefined && this.#draws.uniform() < UNLABELLED_RATE;
    const message = { patient: isLost ? null : key, site, time: new Date(time).toISOString(), ...result };
    this.#unsent.push({ time, key, value: Buffer.from(JSON.stringify(message)) });
  }

  #timeOf(day: number): number {
    return Math.round(this.options.start + day * this.options.dayMs);
  }
}
