import type { Config } from "../../config/schema.js";
import { EventClock } from "../../core/windows/event-clock.js";

const MOST_UNCONFIRMED = 256;
/** A fact's time counts as confirmed by the wall clock if the fact is read at most this long after it. */
const LIVE_WITHIN_MS = 5 * 60_000;

/**
 * A source partition's event time, which two clocks guard against a mistyped year. The partition's own clock
 * does so while it is behind the others. The whole feed's does so where the partition has too few patients to
 * judge by itself.
 */
export class PartitionClock {
  /** -Infinity until it is known. */
  time = -Infinity;
  private own: EventClock;
  /** Times of this partition's facts that `time` has not reached. */
  private unconfirmed: number[] = [];
  /** The latest time of a fact that was read as it happened. */
  private liveTime = -Infinity;
  private last = { patient: "", time: -Infinity };

  constructor(
    private readonly config: Pick<Config, "futureTolerance">,
    private readonly feed: EventClock,
    time: number | null,
  ) {
    this.own = new EventClock(config);
    if (time !== null) this.restartAt(time);
  }

  /** The latest time that a second patient, or the wall clock, confirms. Null until there is one. */
  get confirmed(): number | null {
    const confirmed = Math.max(this.feed.confirmed, Math.min(this.liveTime, this.time));
    return confirmed > -Infinity ? confirmed : null;
  }

  /** `readAt` is the wall clock when the fact was read. */
  see(patient: string, time: number, readAt = Infinity): void {
    const { last } = this;
    if (time === last.time && patient === last.patient) return;
    last.patient = patient;
    last.time = time;
    if (time <= readAt && time >= readAt - LIVE_WITHIN_MS) this.liveTime = Math.max(this.liveTime, time);
    this.own.see(patient, time);
    this.feed.see(patient, time);
    if (time <= this.own.time && time <= this.feed.time) return;
    if (this.unconfirmed.push(time) > MOST_UNCONFIRMED) this.unconfirmed.splice(0, MOST_UNCONFIRMED / 2);
  }

  /**
   * Updates `time` after a slice. A partition that is read to its end follows the whole feed across a jump in
   * time.
   */
  settle(isCaughtUp: boolean): void {
    const { own, feed } = this;
    own.settle();
    feed.settle();
    if (own.time <= feed.time) this.time = Math.max(this.time, own.time);
    else this.restartAt(this.time);
    if (this.unconfirmed.length === 0) return;
    const reached = Math.max(...this.unconfirmed.filter((time) => time <= feed.time));
    if (isCaughtUp && reached > this.time) this.restartAt(reached);
    this.unconfirmed = this.unconfirmed.filter((time) => time > this.time);
  }

  private restartAt(time: number): void {
    this.time = time;
    this.own = new EventClock(this.config);
    this.own.resume(time);
  }
}
