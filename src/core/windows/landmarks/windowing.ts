import { lifetime, maturity } from "../../../config/spans.js";
import type { Timer } from "../../episodes/episode.js";
import { closesAt, episodeClosesAt, periodStart, type WindowBounds } from "../bounds.js";
import type { FitWindows, WindowSetting } from "../fit-window.js";
import { TimerQueue } from "../time/timer-queue.js";
import type { RepeatedEpisode } from "./repeated-episode.js";
import type { MomentRange } from "./standing.js";
import { LandmarkWindow } from "./window.js";

/** A repeated cohort's windows, which hold rows by their moments. An episode stays for as long as a row of it may. */
export class LandmarkWindowing implements FitWindows<LandmarkWindow> {
  readonly episodes = new Set<RepeatedEpisode>();
  private readonly windows = new Map<number, LandmarkWindow>();
  private readonly byTime = new TimerQueue<RepeatedEpisode>();
  /** For a cumulative window, whose size counts the episodes that have been followed for long enough. */
  private readonly immature = new TimerQueue<RepeatedEpisode>();
  private readonly mature = new Set<RepeatedEpisode>();
  private readonly timers = new Map<RepeatedEpisode, Timer[]>();

  constructor(
    private readonly setting: WindowSetting,
    /** The end of the last tumbling window that has had its final fit. */
    private closedUntil: number,
  ) {
    if (setting.task.cohort.window.type !== "tumbling") this.openWindow(0);
  }

  add(repeated: RepeatedEpisode): void {
    const { cohort } = this.setting.task;
    const timers = [this.byTime.add(repeated, repeated.episode.time)];
    if (cohort.window.type === "cumulative")
      timers.push(this.immature.add(repeated, repeated.momentOf(1) + maturity(cohort)));
    this.episodes.add(repeated);
    this.timers.set(repeated, timers);
  }

  remove(repeated: RepeatedEpisode): void {
    for (const timer of this.timers.get(repeated) ?? []) timer.cancel();
    this.timers.delete(repeated);
    this.episodes.delete(repeated);
    this.mature.delete(repeated);
  }

  /** Opens the tumbling window of a moment that has a row. */
  noteRow(moment: number): void {
    const { window } = this.setting.task.cohort;
    if (window.type !== "tumbling") return;
    const start = periodStart(moment, window.size);
    if (start >= this.closedUntil && !this.windows.has(start)) this.openWindow(start);
  }

  /** Takes out and returns the episodes that no window has any more use for. */
  takeLapsed(): RepeatedEpisode[] {
    const { observed } = this.setting.clock.time;
    const lapsed: RepeatedEpisode[] = [];
    while (this.immature.earliestTime <= observed) this.mature.add(this.immature.take());
    for (
      let repeated = this.byTime.earliest;
      repeated && this.isOver(repeated);
      repeated = this.byTime.earliest
    ) {
      this.remove(repeated);
      lapsed.push(repeated);
    }
    return lapsed;
  }

  open(): LandmarkWindow[] {
    return [...this.windows.values()].sort((a, b) => a.key - b.key);
  }

  bounds({ key }: LandmarkWindow): WindowBounds {
    const { cohort } = this.setting.task;
    const { now, observed } = this.setting.clock.time;
    const { window } = cohort;
    if (window.type === "tumbling") return { windowStart: key, windowEnd: key + window.size };
    const windowStart =
      window.type === "sliding" ? observed - lifetime(cohort) : Math.min(this.byTime.earliestTime, now);
    return { windowStart, windowEnd: now };
  }

  fullSince(): number {
    const { window } = this.setting.task.cohort;
    const isFull = window.type === "cumulative" && this.mature.size >= window.maxPatients;
    return isFull ? this.byTime.earliestTime : -Infinity;
  }

  isClosing({ key }: LandmarkWindow): boolean {
    const { task, clock } = this.setting;
    return task.cohort.window.type === "tumbling" && closesAt(task.cohort, key) <= clock.time.observed;
  }

  close(window: LandmarkWindow): void {
    this.windows.delete(window.key);
    this.closedUntil = Math.max(this.closedUntil, this.bounds(window).windowEnd);
  }

  private openWindow(key: number): void {
    this.windows.set(key, new LandmarkWindow(this.setting, key, this.episodes, () => this.rangeOf(key)));
  }

  private rangeOf(key: number): MomentRange {
    const { cohort } = this.setting.task;
    const { now, observed } = this.setting.clock.time;
    const { window } = cohort;
    if (window.type === "tumbling") return { start: key, end: key + window.size };
    return { start: window.type === "sliding" ? observed - lifetime(cohort) + 1 : -Infinity, end: now + 1 };
  }

  private isOver(repeated: RepeatedEpisode): boolean {
    const { cohort } = this.setting.task;
    if (cohort.window.type === "cumulative")
      return this.mature.size > cohort.window.maxPatients && repeated.isFinished;
    if (episodeClosesAt(cohort, repeated.episode.time) > this.setting.clock.time.observed) return false;
    // A tumbling window keeps its rows until its final fit.
    const oldest = this.open()[0];
    return !oldest || !this.isClosing(oldest);
  }
}
