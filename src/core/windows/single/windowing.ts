import type { WindowConfig } from "../../../config/sections/cohort-schema.js";
import { lifetime } from "../../../config/spans.js";
import { LIMITS } from "../../../limits.js";
import { closesAt, periodStart, type WindowBounds } from "../bounds.js";
import type { FitWindows, WindowSetting } from "../fit-window.js";
import { OrderedSet } from "../ordered-set.js";
import { type CohortTime, uniformTime } from "../time/cohort-time.js";
import { TimerQueue } from "../time/timer-queue.js";
import type { WindowRow } from "../window-row.js";
import { Window } from "./window.js";

/** Puts a group's rows into windows as stream time moves, where each episode has one row. */
export interface Windowing extends FitWindows<Window> {
  /** Rows whose window is over, to be released once they are published. */
  readonly lapsed: OrderedSet<WindowRow>;
  add(row: WindowRow): void;
  remove(row: WindowRow): void;
  advance(time: CohortTime): void;
}

/** `closedUntil` is the end of the last tumbling window that has had its final fit. */
export function createWindowing(setting: WindowSetting, closedUntil: number): Windowing {
  const config = setting.task.cohort.window;
  return config.type === "tumbling"
    ? new Tumbling(setting, config, closedUntil)
    : new Moving(setting, config);
}

/** Sliding and cumulative: one window that ends at stream time, and that its oldest rows leave. */
class Moving implements Windowing {
  readonly lapsed = new OrderedSet<WindowRow>();
  private readonly window: Window;
  private readonly inside = new TimerQueue<WindowRow>();
  /** Rows dated after stream time, from a source partition that is read faster than the others. */
  private readonly ahead = new TimerQueue<WindowRow>();
  private time = uniformTime(-Infinity);

  constructor(
    private readonly setting: WindowSetting,
    private readonly config: Exclude<WindowConfig, { type: "tumbling" }>,
  ) {
    this.window = new Window(setting, 0);
  }

  add(row: WindowRow): void {
    if (row.time > this.time.now) row.windowTimer = this.ahead.add(row, row.time);
    else this.enter(row);
  }

  remove(row: WindowRow): void {
    this.lapsed.delete(row);
    row.windowTimer?.cancel();
    this.window.remove(row);
  }

  advance(time: CohortTime): void {
    this.time = time;
    while (this.ahead.earliestTime <= time.now) this.enter(this.ahead.take());
    while (this.isOldestOut()) {
      const row = this.inside.take();
      this.window.remove(row);
      this.lapsed.add(row);
    }
  }

  open(): Window[] {
    return [this.window];
  }

  bounds(): WindowBounds {
    const windowEnd = this.time.now;
    if (this.config.type === "sliding")
      return { windowStart: this.time.observed - lifetime(this.setting.task.cohort), windowEnd };
    return { windowStart: Math.min(this.inside.earliestTime, windowEnd), windowEnd };
  }

  fullSince(): number {
    const isFull = this.config.type === "cumulative" && this.window.mature >= this.config.maxPatients;
    return isFull ? this.bounds().windowStart : -Infinity;
  }

  isClosing(): boolean {
    return false;
  }

  close(): void {
    throw new TypeError("only a tumbling window closes");
  }

  private enter(row: WindowRow): void {
    row.windowTimer = this.inside.add(row, row.time);
    this.window.add(row);
  }

  private isOldestOut(): boolean {
    if (this.config.type === "cumulative") {
      const { mature, rows } = this.window;
      return mature > this.config.maxPatients || (mature > 0 && rows.size > LIMITS.patientsPerWindow);
    }
    return closesAt(this.setting.task.cohort, this.inside.earliestTime) <= this.time.observed;
  }
}

class Tumbling implements Windowing {
  readonly lapsed = new OrderedSet<WindowRow>();
  private readonly windows = new Map<number, Window>();
  private time = uniformTime(-Infinity);

  constructor(
    private readonly setting: WindowSetting,
    private readonly config: Extract<WindowConfig, { type: "tumbling" }>,
    private closedUntil: number,
  ) {}

  add(row: WindowRow): void {
    const start = periodStart(row.time, this.config.size);
    if (start < this.closedUntil) {
      this.lapsed.add(row);
      return;
    }
    if (!this.windows.has(start)) this.windows.set(start, new Window(this.setting, start));
    this.windows.get(start)!.add(row);
  }

  remove(row: WindowRow): void {
    this.lapsed.delete(row);
    this.windows.get(periodStart(row.time, this.config.size))?.remove(row);
  }

  advance(time: CohortTime): void {
    this.time = time;
  }

  open(): Window[] {
    return [...this.windows.values()].filter(({ key }) => key <= this.time.now).sort((a, b) => a.key - b.key);
  }

  bounds({ key }: Window): WindowBounds {
    return { windowStart: key, windowEnd: key + this.config.size };
  }

  fullSince(): number {
    return -Infinity;
  }

  isClosing({ key }: Window): boolean {
    return closesAt(this.setting.task.cohort, key) <= this.time.observed;
  }

  close(window: Window): void {
    this.windows.delete(window.key);
    this.closedUntil = Math.max(this.closedUntil, window.key + this.config.size);
    for (const row of window.rows.all()) this.lapsed.add(row);
  }
}
