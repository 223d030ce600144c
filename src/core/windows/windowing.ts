import type { WindowConfig } from "../../config/cohort-schema.js";
import type { Design } from "../episodes/design.js";
import type { Row } from "../episodes/row.js";
import { TimeQueue } from "./time-queue.js";
import { Window } from "./window.js";

/** Puts a group's rows into windows as stream time moves. */
export interface Windowing {
  /** Rows whose window is over, to be let go once they are published. */
  readonly lapsed: Set<Row>;
  add(row: Row): void;
  remove(row: Row): void;
  advance(streamTime: number): void;
  /** The windows that have begun, oldest first. */
  open(): Window[];
  bounds(window: Window): { windowStart: number; windowEnd: number };
  /** The start of a cumulative window that is full; otherwise -Infinity. */
  fullSince(): number;
  /** Whether it takes no more facts, and waits only for its final fit. */
  isClosing(window: Window): boolean;
  close(window: Window): void;
}

function windowStart(time: number, size: number): number {
  return Math.floor(time / size) * size;
}

/** The stream time at which the window is over for a patient of this time. A cumulative one goes by count. */
export function closesAt(config: WindowConfig, time: number): number {
  if (config.type === "cumulative") return Infinity;
  if (config.type === "sliding") return time + config.size;
  return windowStart(time, config.size) + config.size + config.grace;
}

export function isTooLate(config: WindowConfig, time: number, streamTime: number): boolean {
  return closesAt(config, time) <= streamTime;
}

/** `closedUntil` is the end of the last tumbling window that has had its final fit. */
export function createWindowing(design: Design, closedUntil: number): Windowing {
  const config = design.cohort.window;
  return config.type === "tumbling" ? new Tumbling(design, config, closedUntil) : new Moving(design, config);
}

/** Sliding and cumulative: one window that ends at stream time, and that its oldest rows leave. */
class Moving implements Windowing {
  readonly lapsed = new Set<Row>();
  private readonly window: Window;
  private readonly inside = new TimeQueue<Row>();
  /** Rows from a source partition that is read faster than the others. */
  private readonly ahead = new TimeQueue<Row>();
  private streamTime = -Infinity;

  constructor(
    design: Design,
    private readonly config: Exclude<WindowConfig, { type: "tumbling" }>,
  ) {
    this.window = new Window(design, 0);
  }

  add(row: Row): void {
    if (row.time > this.streamTime) this.ahead.set(row);
    else this.enter(row);
  }

  remove(row: Row): void {
    this.lapsed.delete(row);
    this.ahead.delete(row.id);
    this.inside.delete(row.id);
    this.window.remove(row);
  }

  advance(streamTime: number): void {
    this.streamTime = streamTime;
    for (const row of this.ahead.takeWhile(({ time }) => time <= streamTime)) this.enter(row);
    for (const row of this.inside.takeWhile((oldest) => this.leaves(oldest))) {
      this.window.remove(row);
      this.lapsed.add(row);
    }
  }

  open(): Window[] {
    return [this.window];
  }

  bounds(): { windowStart: number; windowEnd: number } {
    const windowEnd = this.streamTime;
    if (this.config.type === "sliding") return { windowStart: windowEnd - this.config.size, windowEnd };
    return { windowStart: this.inside.earliest()?.time ?? windowEnd, windowEnd };
  }

  fullSince(): number {
    const isFull = this.config.type === "cumulative" && this.window.patients >= this.config.maxPatients;
    return isFull ? this.bounds().windowStart : -Infinity;
  }

  isClosing(): boolean {
    return false;
  }

  close(): void {
    throw new TypeError("only a tumbling window closes");
  }

  private enter(row: Row): void {
    this.inside.set(row);
    this.window.add(row);
  }

  private leaves(oldest: Row): boolean {
    if (this.config.type === "cumulative") return this.window.patients > this.config.maxPatients;
    return isTooLate(this.config, oldest.time, this.streamTime);
  }
}

class Tumbling implements Windowing {
  readonly lapsed = new Set<Row>();
  private readonly windows = new Map<number, Window>();
  private streamTime = -Infinity;

  constructor(
    private readonly design: Design,
    private readonly config: Extract<WindowConfig, { type: "tumbling" }>,
    private closedUntil: number,
  ) {}

  add(row: Row): void {
    const start = windowStart(row.time, this.config.size);
    if (start < this.closedUntil) {
      this.lapsed.add(row);
      return;
    }
    if (!this.windows.has(start)) this.windows.set(start, new Window(this.design, start));
    this.windows.get(start)!.add(row);
  }

  remove(row: Row): void {
    this.lapsed.delete(row);
    this.windows.get(windowStart(row.time, this.config.size))?.remove(row);
  }

  advance(streamTime: number): void {
    this.streamTime = streamTime;
  }

  open(): Window[] {
    return [...this.windows.values()]
      .filter(({ key }) => key <= this.streamTime)
      .sort((a, b) => a.key - b.key);
  }

  bounds({ key }: Window): { windowStart: number; windowEnd: number } {
    return { windowStart: key, windowEnd: key + this.config.size };
  }

  fullSince(): number {
    return -Infinity;
  }

  isClosing({ key }: Window): boolean {
    return isTooLate(this.config, key, this.streamTime);
  }

  close(window: Window): void {
    this.windows.delete(window.key);
    this.closedUntil = Math.max(this.closedUntil, window.key + this.config.size);
    for (const row of window.rows.values()) this.lapsed.add(row);
  }
}
