import type { Config } from "../../config/schema.js";
import { DAY_MS } from "../../config/time-units.js";

/** The stride: the furthest that one fact can move the clock. A longer jump needs a quorum of patients. */
const STRIDE_MS = 30 * DAY_MS;
/**
 * A jump beyond the stride needs as many patients as were seen within a stride of the clock, up to this many.
 */
const QUORUM = 20;
/**
 * Those may be few, so a jump also needs this share of all remembered patients. Where that exceeds `QUORUM`,
 * it needs `QUORUM` or half the share, whichever is more.
 */
const QUORUM_SHARE = 0.05;
const PATIENTS_REMEMBERED = 2000;
/**
 * Facts beyond the stride are taken for mistyped once the clock has stepped this many times without another
 * in their period.
 */
const LEAD_EXPIRY_STEPS = 50;
const FEWEST_TO_START = 3;
/** More patients of one day than this cannot change the quorum, and need not be remembered. */
const ENOUGH_A_DAY = 5 * QUORUM;
/** The feed's usual step is the longest of so many of its latest ones. */
const STEPS_REMEMBERED = 32;

/** The two patients with the latest event times, and those times. */
class LatestTwo {
  readonly first = { patient: "", time: -Infinity };
  readonly second = { patient: "", time: -Infinity };

  see(patient: string, time: number): void {
    const { first, second } = this;
    if (time <= second.time) return;
    if (patient !== first.patient && time > first.time) {
      second.patient = first.patient;
      second.time = first.time;
      first.patient = patient;
    }
    const own = patient === first.patient ? first : second;
    own.patient = patient;
    own.time = Math.max(own.time, time);
  }
}

/** The facts of one period that lie more than a stride ahead of the clock. */
interface Lead {
  earliest: number;
  readonly latest: LatestTwo;
  readonly patients: Set<string>;
  step: number;
}

/**
 * The latest event time of one feed or source partition, which a few mistyped years cannot move.
 * Call `see` for each fact that has a time, and `settle` after each batch, before `time` is passed on.
 * `time` is -Infinity until three patients have been seen. Where the time is known from elsewhere, as
 * after a restart or from a partition's siblings, `resume` starts from it.
 */
export class EventClock {
  time = -Infinity;
  private readonly isGuarded: boolean;
  /** Each patient's latest time, in two generations: when `seen` is full, it replaces `seenEarlier`. */
  private seen = new Map<string, number>();
  private seenEarlier = new Map<string, number>();
  /** The facts beyond the stride, by the period of a stride's length that they fall in. */
  private readonly leads = new Map<number, Lead>();
  /** The latest day within the stride, and how many patients have been seen on it. */
  private day = { number: -Infinity, patients: 0 };
  private steps = 0;
  private lastToStep = "";
  private leastQuorum = 0;
  private readonly latest = new LatestTwo();
  /** How far the confirmed time moved, the last few times that it did. */
  private readonly confirmedSteps: number[] = [];

  constructor({ futureTolerance }: Pick<Config, "futureTolerance">) {
    this.isGuarded = futureTolerance !== null;
  }

  /** The latest time that two patients have reached. Rows close by this, so one misdated message closes none. */
  get confirmed(): number {
    return this.isGuarded ? Math.min(this.time, this.latest.second.time) : this.time;
  }

  /** Like `confirmed`, but it takes the latest patient's word if they lead by no more than the feed's usual step. */
  get plausible(): number {
    const { time, confirmed } = this;
    return time - confirmed <= Math.max(0, ...this.confirmedSteps) ? time : confirmed;
  }

  see(patient: string, time: number): void {
    if (!this.isGuarded) {
      this.time = Math.max(this.time, time);
      return;
    }
    this.remember(patient, time);
    if (time > this.time + STRIDE_MS) {
      this.noteLead(patient, time);
      this.settle(QUORUM);
      return;
    }
    const before = this.latest.second.time;
    this.latest.see(patient, time);
    this.noteStep(this.latest.second.time - before);
    if (time >= this.time) {
      this.time = time;
      if (patient !== this.lastToStep) this.steps++;
      this.lastToStep = patient;
      if (this.leads.size > 0) this.follow();
    }
  }

  /**
   * Starts the clock, or follows a jump. The clock starts at the earliest time seen, since one that is too
   * early catches up by itself.
   */
  settle(fewest = FEWEST_TO_START): void {
    if (this.leads.size === 0 || (this.time === -Infinity && this.patients < fewest)) return;
    if (this.time === -Infinity) this.time = this.leads.get(Math.min(...this.leads.keys()))!.earliest;
    this.follow();
  }

  /** Starts from a known time. The earlier patients are unknown, so the next jump needs the whole quorum. */
  resume(time: number): void {
    if (time <= this.time) return;
    this.time = time;
    this.leastQuorum = QUORUM;
    this.follow();
  }

  private get patients(): number {
    return this.seenEarlier.size + this.seen.size;
  }

  private noteStep(step: number): void {
    if (step > 0 && step < Infinity && this.confirmedSteps.push(step) > STEPS_REMEMBERED)
      this.confirmedSteps.shift();
  }

  private follow(): void {
    for (const [period, { step }] of this.leads) {
      if (this.steps - step > LEAD_EXPIRY_STEPS) this.leads.delete(period);
    }
    for (const period of [...this.leads.keys()].sort((a, b) => a - b)) {
      const { earliest, latest } = this.leads.get(period)!;
      if (earliest > this.time + STRIDE_MS && !this.hasQuorum()) return;
      this.time = Math.max(this.time, latest.first.time);
      for (const { patient, time } of [latest.first, latest.second]) this.latest.see(patient, time);
      this.leads.delete(period);
    }
  }

  private hasQuorum(): boolean {
    const ahead = new Set([...this.leads.values()].flatMap(({ patients }) => [...patients])).size;
    const share = QUORUM_SHARE * Math.min(this.patients, PATIENTS_REMEMBERED);
    if (ahead < Math.max(Math.min(share, QUORUM), share / 2, this.leastQuorum)) return false;
    const times = [...this.seenEarlier.values(), ...this.seen.values()];
    const recent = times.filter((time) => Math.abs(time - this.time) <= STRIDE_MS);
    return ahead >= Math.min(recent.length, QUORUM);
  }

  private noteLead(patient: string, time: number): void {
    const period = Math.floor(time / STRIDE_MS);
    const lead = this.leads.get(period) ?? {
      earliest: time,
      latest: new LatestTwo(),
      patients: new Set(),
      step: 0,
    };
    lead.earliest = Math.min(lead.earliest, time);
    lead.latest.see(patient, time);
    lead.patients.add(patient);
    lead.step = this.steps;
    this.leads.set(period, lead);
  }

  private remember(patient: string, time: number): void {
    const number = Math.floor(time / DAY_MS);
    if (number === this.day.number && this.day.patients >= ENOUGH_A_DAY && this.seenEarlier.size > 0) return;
    const seen = this.seenEarlier.has(patient) ? this.seenEarlier : this.seen;
    const last = seen.get(patient) ?? -Infinity;
    if (time > last) seen.set(patient, time);
    if (number > this.day.number && time <= this.time + STRIDE_MS) this.day = { number, patients: 0 };
    if (number === this.day.number && last < number * DAY_MS) this.day.patients++;
    if (this.seen.size < PATIENTS_REMEMBERED) return;
    this.seenEarlier = this.seen;
    this.seen = new Map();
  }
}
