import type { CohortConfig } from "../../config/sections/cohort-schema.js";
import type { Schedule } from "../training/schedule.js";
import type { StreamTime } from "../windows/stream-time.js";
import type { Group } from "./group.js";

const MINUTE_MS = 60_000;
/** How soon a group with no model asks again after a failed refit, where its next tick is further off. */
const RETRY_MS = 30_000;
/** A feed whose stream time is this near the wall clock is live, and no backlog. */
const LIVE_MS = 60 * MINUTE_MS;
/**
 * With ticks under a minute apart, a backlog would be refitted for nearly every episode. So a refit waits
 * until the newly mature rows exceed this share of the last fit's.
 */
const QUICK_SCHEDULE_SHARE = 0.25;

/**
 * Decides when a cohort's groups are due for a refit: at a tick of stream time, at one of the wall clock, or
 * at once.
 */
export class RefitPacer {
  /** The time of the schedule's clock, which is the wall clock on a node and stream time otherwise. */
  now = 0;
  private retryAt = -Infinity;
  private isTickDue = false;
  /** Groups whose last model may rest on half a backlog, and that are refitted when the feeds go quiet. */
  private readonly provisional = new WeakSet<Group>();
  private readonly maturedAtTick = new WeakMap<Group, number>();

  constructor(
    private readonly cohort: CohortConfig,
    private readonly schedule: Schedule,
    private readonly streamTime: StreamTime,
    private readonly isLive: boolean,
  ) {}

  /**
   * Handles a tick of the schedule's clock. A live node also refits between ticks, if a group has no model or
   * after a long backlog.
   */
  tick(now: number, groups: readonly Group[]): void {
    this.now = now;
    this.isTickDue = this.schedule.reach(now) || this.isTickDue;
    if (this.followsStreamTime) return;
    const mayHurry = this.isLive && (now >= this.retryAt || now < this.retryAt - RETRY_MS);
    for (const group of groups) {
      if (mayHurry && group.awaitsDonors) {
        this.provisional.add(group);
        group.tick(now);
      } else if (this.isTickDue || (mayHurry && (this.takeCatchUp(group) || this.hasOutrunSchedule(group)))) {
        group.tick(now);
      }
    }
    this.isTickDue = false;
  }

  /** Handles a tick in stream time, which only a cohort with `followUp` has. */
  streamTick(tick: number, groups: readonly Group[]): void {
    if (!this.isLive) this.now = tick;
    for (const group of groups) {
      if (this.isQuick && !this.hasEnoughNewlyMature(group)) continue;
      group.tick(this.now);
      if (!group.trainer.isBusy) continue;
      this.provisional.add(group);
      this.maturedAtTick.set(group, group.members.matured);
    }
  }

  /**
   * Whether this stream time is within a minute of the wall clock. The wall clock then brings the same tick,
   * so forecasts need not wait for it.
   */
  isPresent(time: number): boolean {
    return this.isLive && Math.abs(this.now - time) < MINUTE_MS;
  }

  failed(): void {
    this.retryAt = this.now + RETRY_MS;
  }

  /**
   * Whether only stream time may trigger refits. The wall clock would give a backlog models that its replay
   * would not have.
   */
  private get followsStreamTime(): boolean {
    if (!this.cohort.followUp) return false;
    if (!this.isLive) return true;
    const { isSettled, time } = this.streamTime;
    return !this.isQuick && !isSettled && !(Math.abs(this.now - time) < LIVE_MS);
  }

  private get isQuick(): boolean {
    return this.isLive && this.schedule.period < MINUTE_MS;
  }

  private hasEnoughNewlyMature(group: Group): boolean {
    const fitted = group.versions.stored.update?.withOutcome ?? 0;
    return group.members.matured - (this.maturedAtTick.get(group) ?? 0) > QUICK_SCHEDULE_SHARE * fitted;
  }

  /** True once for a provisional model, when the feeds have gone quiet. */
  private takeCatchUp(group: Group): boolean {
    return this.streamTime.isSettled && this.provisional.delete(group);
  }

  /** Whether a backlog, now read, took stream time a whole period further than the wall clock has gone. */
  private hasOutrunSchedule(group: Group): boolean {
    const { update, refitAt } = group.versions.stored;
    const { streamTime } = this;
    const lead = update && refitAt !== null ? streamTime.time - update.windowEnd - (this.now - refitAt) : 0;
    return lead > 0 && streamTime.isSettled && lead > this.schedule.period;
  }
}
