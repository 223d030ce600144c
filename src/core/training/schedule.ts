import { Cron } from "croner";
import type { CohortConfig } from "../../config/sections/cohort-schema.js";

/** When a cohort's refits are due. `every` is aligned to the epoch, so a restart does not shift it. */
export class Schedule {
  private readonly cron: Cron | null;
  private due = Infinity;
  private lastSeen = Infinity;
  /** The time between the next two ticks. Kept, as a cron pattern is too slow to read for each group. */
  period = Infinity;

  constructor(
    private readonly refit: CohortConfig["refit"],
    timezone: string,
  ) {
    this.cron = refit.cron === undefined ? null : new Cron(refit.cron, { timezone });
  }

  get nextTick(): number {
    return this.due;
  }

  /** Whether a tick has come since the last call. Any number of missed ticks count as one. */
  reach(now: number): boolean {
    const hasCome = now >= this.due;
    // The first call, and a clock that was set back, also start the count anew.
    if (hasCome || now < this.lastSeen) {
      this.due = this.after(now);
      this.period = Number.isFinite(this.due) ? this.after(this.due) - this.due : Infinity;
    }
    this.lastSeen = now;
    return hasCome;
  }

  /** The first tick after this time. */
  after(time: number): number {
    if (this.cron) return this.cron.nextRun(new Date(time))?.getTime() ?? Infinity;
    return (Math.floor(time / this.refit.every!) + 1) * this.refit.every!;
  }
}
