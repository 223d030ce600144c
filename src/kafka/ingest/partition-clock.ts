import type { Config } from "../../config/schema.js";
import { EventClock } from "../../core/windows/event-clock.js";

const MOST_UNCONFIRMED = 256;

/**
 * A source partition's event time. Its own clock guards it against a mistyped year while it is behind
 * the others. The clock of the whole feed guards it where it has too few patients to judge by itself.
 */
export class PartitionClock {
  /** -Infinity until it is known. */
  time = -Infinity;
  private own: EventClock;
  /** Times that were read here, and that `time` has not reached. */
  private unconfirmed: number[] = [];
  private last = { patient: "", time: -Infinity };

  constructor(
    private readonly config: Pick<Config, "futureTolerance">,
    private readonly feed: EventClock,
    time: number | null,
  ) {
    this.own = new EventClock(config);
    if (time !== null) this.restartAt(time);
  }

  see(patient: string, time: number): void {
    const { last } = this;
    if (time === last.time && patient === last.patient) return;
    last.patient = patient;
    last.time = time;
    this.own.see(patient, time);
    this.feed.see(patient, time);
    if (time <= this.own.time && time <= this.feed.time) return;
    if (this.unconfirmed.push(time) > MOST_UNCONFIRMED) this.unconfirmed.splice(0, MOST_UNCONFIRMED / 2);
  }

  /** With nothing left to read here, it follows the feed across a jump. */
  settle(isCaughtUp: boolean): void {
    const { own, feed } = this;
    own.settle();
    feed.settle();
    if (own.time <= feed.time) this.time = Math.max(this.time, own.time);
    else this.restartAt(this.time);
    if (this.unconfirmed.length === 0) return;
    const confirmed = Math.max(...this.unconfirmed.filter((time) => time <= feed.time));
    if (isCaughtUp && confirmed > this.time) this.restartAt(confirmed);
    this.unconfirmed = this.unconfirmed.filter((time) => time > this.time);
  }

  private restartAt(time: number): void {
    this.time = time;
    this.own = new EventClock(this.config);
    this.own.resume(time);
  }
}
