import { simulateStay } from "./hospital-patient.js";
import { type Draws, seededDraws } from "./paper-random.js";

export interface HospitalOptions {
  readonly seed: number;
  /** Epoch milliseconds of day 0. */
  readonly start: number;
  /** The length of a day, which a live feed shortens. */
  readonly dayMs: number;
}

/** One lab result as JSON, keyed by its patient. */
export interface HospitalMessage {
  readonly time: number;
  readonly key: string;
  readonly value: Buffer;
}

const ADMISSIONS_A_DAY = 40;
const SITES = ["north", "south", "west"] as const;
const SITE_WITH_SI_UNITS = "west";
/** The share of results that lose their patient on the way, and become dead letters. */
const UNLABELLED_RATE = 0.0003;

/** A hospital's lab feed with no end. The same options give the same messages, however they are asked for. */
export class Hospital {
  readonly #draws: Draws;
  #nextAdmissionDay = 0;
  #unsent: HospitalMessage[] = [];

  constructor(private readonly options: HospitalOptions) {
    this.#draws = seededDraws(options.seed);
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
    // At least a millisecond apart, as the time of admission makes the identifier: a feed that is
    // started again then never gives a new patient an old one's.
    this.#nextAdmissionDay += 2 / this.options.dayMs - Math.log(draws.uniform()) / ADMISSIONS_A_DAY;
    const key = `sim-${this.#timeOf(day).toString(36)}`;
    const site = draws.pick(SITES);
    for (const { day: reported, ...result } of simulateStay(draws, day, site === SITE_WITH_SI_UNITS)) {
      const time = this.#timeOf(reported);
      const patient = draws.uniform() < UNLABELLED_RATE ? null : key;
      const message = { patient, site, time: new Date(time).toISOString(), ...result };
      this.#unsent.push({ time, key, value: Buffer.from(JSON.stringify(message)) });
    }
  }

  #timeOf(day: number): number {
    return Math.round(this.options.start + day * this.options.dayMs);
  }
}
