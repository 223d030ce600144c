import TinyQueue from "tinyqueue";
import type { CohortConfig } from "../../config/sections/cohort-schema.js";
import type { Schedule } from "../training/schedule.js";
import { nextClosing } from "../windows/bounds.js";
import type { StreamTime } from "../windows/stream-time.js";
import { type CohortTime, uniformTime } from "../windows/time/cohort-time.js";
import type { Silences } from "../windows/time/silences.js";

/** Caps the queue of future change times, since stream time may never reach some of them. */
const MOST_CHANGES_AHEAD = 100_000;

/** The next time to which a cohort's clock advances. */
export interface Stop {
  readonly time: CohortTime;
  /** The refit tick that comes right after `time`, or null. */
  readonly tick: number | null;
  /** Whether this stop catches up with stream time. */
  readonly isLast: boolean;
}

/**
 * A cohort's own time. With `followUp` it goes from tick to tick of the schedule, and waits at each for the refit.
 * So a row is forecast by the same model however fast its feed is read: live, as a backlog or in a replay.
 */
export class CohortClock {
  time = uniformTime(-Infinity);
  /** While true, the clock stands still until the refits are done. */
  isHeld = false;
  /** Whether rows have changed since the last tick. If none has, the next tick is skipped. */
  private hasChanged = true;
  private readonly changesAhead = new TinyQueue<number>();
  private lastTick = -Infinity;
  private cached = { from: Infinity, tick: -Infinity };

  constructor(
    private readonly cohort: CohortConfig,
    private readonly streamTime: StreamTime,
    private readonly schedule: Schedule,
    private readonly silences: Silences,
  ) {}

  /** The time that the clock would show if it did not wait for refits. */
  get target(): CohortTime {
    const { time, confirmed } = this.streamTime;
    if (!this.cohort.followUp) return time === this.time.now ? this.time : uniformTime(time);
    return this.at(Math.max(confirmed, this.time.closed), time);
  }

  /** Records that facts which became known at this time have changed a closed row. */
  noteChange(time: number): void {
    if (time <= this.time.closed) this.hasChanged = true;
    else if (this.changesAhead.length < MOST_CHANGES_AHEAD) this.changesAhead.push(time);
  }

  /**
   * The next refit tick or tumbling window close on the way to `target`, or else `target`. `rowChange` is
   * when a row next closes or matures.
   */
  nextStop(target: CohortTime, rowChange: number): Stop {
    const { closed } = this.time;
    const change = Math.min(rowChange, this.changesAhead.peek() ?? Infinity);
    const from = this.hasChanged && closed > -Infinity ? closed : Math.max(closed, change);
    const tick = this.tickAfter(Math.max(from, this.lastTick));
    const closing = nextClosing(this.cohort, closed > -Infinity ? closed : change);
    let stop: Stop = { time: target, tick: null, isLast: true };
    if (closing < tick && closing <= target.closed)
      stop = { time: this.at(closing), tick: null, isLast: false };
    else if (tick <= target.closed) stop = { time: this.at(tick - 1), tick, isLast: false };
    this.hasChanged = stop.tick === null && (this.hasChanged || change <= stop.time.closed);
    return stop;
  }

  moveTo({ time, tick }: Pick<Stop, "time" | "tick">): void {
    this.time = time;
    this.lastTick = tick ?? this.lastTick;
    while ((this.changesAhead.peek() ?? Infinity) <= time.closed) this.changesAhead.pop();
  }

  /** Whether the cohort's time can differ from stream time, and so must be stored. */
  get isOwn(): boolean {
    return this.cohort.followUp !== undefined;
  }

  /** The clock's state for the state topic, or null until the clock has started. */
  stored(): StoredClock | null {
    const { closed, observed } = this.time;
    if (closed === -Infinity) return null;
    return { closed, observed, lastTick: this.lastTick > -Infinity ? this.lastTick : null };
  }

  /** A cohort with no stored clock starts at stream time. */
  restore(stored: StoredClock | null | undefined): void {
    if (stored === undefined || !this.isOwn) this.time = this.target;
    else if (stored) this.time = { now: stored.closed, closed: stored.closed, observed: stored.observed };
    this.lastTick = stored?.lastTick ?? -Infinity;
  }

  /** The cohort time at which rows have closed up to `closed`. Its `observed` never goes back. */
  private at(closed: number, now = closed): CohortTime {
    const observed = Math.max(this.silences.observedUntil(closed), this.time.observed);
    return { now: Math.max(now, closed), closed, observed };
  }

  /**
   * The first tick after this time. It is cached, as a cron pattern is slow to evaluate and most calls ask
   * for the same tick.
   */
  private tickAfter(time: number): number {
    if (!Number.isFinite(time)) return Infinity;
    if (time < this.cached.from || time >= this.cached.tick)
      this.cached = { from: time, tick: this.schedule.after(time) };
    return this.cached.tick;
  }
}

export interface StoredClock {
  readonly closed: number;
  readonly observed: number;
  readonly lastTick: number | null;
}
