import TinyQueue from "tinyqueue";
import type { CohortConfig } from "../../config/sections/cohort-schema.js";
import type { Schedule } from "../training/schedule.js";
import { nextClosing } from "../windows/bounds.js";
import type { StreamTime } from "../windows/stream-time.js";
import { type CohortTime, uniformTime } from "../windows/time/cohort-time.js";
import type { Silences } from "../windows/time/silences.js";

/** Bounds the times of facts that lie ahead, some of which stream time may never reach. */
const MOST_CHANGES_AHEAD = 100_000;

/** Where a cohort's time is to go next. */
export interface Stop {
  readonly time: CohortTime;
  /** The tick of the schedule that follows it at once, if one does. */
  readonly tick: number | null;
  /** Whether it is as far as stream time has come. */
  readonly isLast: boolean;
}

/**
 * A cohort's own time. With `followUp` it goes from tick to tick of the schedule, and waits at each for the refit.
 * So a row is forecast by the same model however fast its feed is read: live, as a backlog or in a replay.
 */
export class CohortClock {
  time = uniformTime(-Infinity);
  /** While true, the time waits for refits. */
  isHeld = false;
  /** Whether rows have changed since the last tick. A tick after no change is passed over. */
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

  /** Where stream time would take it, if it waited for nothing. */
  get target(): CohortTime {
    const { time, confirmed } = this.streamTime;
    if (!this.cohort.followUp) return time === this.time.now ? this.time : uniformTime(time);
    return this.at(Math.max(confirmed, this.time.closed), time);
  }

  /** Facts that became known at this time have changed a row that has closed. */
  noteChange(time: number): void {
    if (time <= this.time.closed) this.hasChanged = true;
    else if (this.changesAhead.length < MOST_CHANGES_AHEAD) this.changesAhead.push(time);
  }

  /** `rowChange` is when a row next closes or matures. */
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

  /** Whether its time can differ from stream time, and so must be stored. */
  get isOwn(): boolean {
    return this.cohort.followUp !== undefined;
  }

  /** Null until its time has begun. */
  stored(): StoredClock | null {
    const { closed, observed } = this.time;
    if (closed === -Infinity) return null;
    return { closed, observed, lastTick: this.lastTick > -Infinity ? this.lastTick : null };
  }

  /** A cohort of which nothing was stored is at stream time. */
  restore(stored: StoredClock | null | undefined): void {
    if (stored === undefined || !this.isOwn) this.time = this.target;
    else if (stored) this.time = { now: stored.closed, closed: stored.closed, observed: stored.observed };
    this.lastTick = stored?.lastTick ?? -Infinity;
  }

  /** No part of the time ever goes back. */
  private at(closed: number, now = closed): CohortTime {
    const observed = Math.max(this.silences.observedUntil(closed), this.time.observed);
    return { now: Math.max(now, closed), closed, observed };
  }

  /** A cron pattern is slow to read, and most calls ask for the same tick. */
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
