import type { CohortConfig, WindowConfig } from "../../config/cohort-schema.js";
import { lifetime } from "../../config/spans.js";
import type { Episode } from "../episodes/episode.js";
import type { Question } from "../outcomes/question.js";
import { OrderedSet } from "./ordered-set.js";
import { TimerQueue } from "./timer-queue.js";
import { Window } from "./window.js";

/** Puts a group's episodes into windows as stream time moves. */
export interface Windowing {
  /** Episodes whose window is over, to be let go once they are published. */
  readonly lapsed: OrderedSet;
  add(episode: Episode): void;
  remove(episode: Episode): void;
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

/** The stream time at which the window is over for an episode of this time. A cumulative one goes by count. */
export function closesAt(cohort: CohortConfig, time: number): number {
  const { window } = cohort;
  return (window.type === "tumbling" ? windowStart(time, window.size) : time) + lifetime(cohort);
}

/** `closedUntil` is the end of the last tumbling window that has had its final fit. */
export function createWindowing(question: Question, closedUntil: number): Windowing {
  const config = question.cohort.window;
  return config.type === "tumbling"
    ? new Tumbling(question, config, closedUntil)
    : new Moving(question, config);
}

/** Sliding and cumulative: one window that ends at stream time, and that its oldest episodes leave. */
class Moving implements Windowing {
  readonly lapsed = new OrderedSet();
  private readonly window: Window;
  private readonly inside = new TimerQueue<Episode>();
  /** Episodes from a source partition that is read faster than the others. */
  private readonly ahead = new TimerQueue<Episode>();
  private streamTime = -Infinity;

  constructor(
    private readonly question: Question,
    private readonly config: Exclude<WindowConfig, { type: "tumbling" }>,
  ) {
    this.window = new Window(question, 0);
  }

  add(episode: Episode): void {
    if (episode.time > this.streamTime) episode.windowChange = this.ahead.add(episode, episode.time);
    else this.enter(episode);
  }

  remove(episode: Episode): void {
    this.lapsed.delete(episode);
    episode.windowChange?.cancel();
    this.window.remove(episode);
  }

  advance(streamTime: number): void {
    this.streamTime = streamTime;
    while (this.ahead.earliestTime <= streamTime) this.window.add(this.ahead.passTo(this.inside));
    while (this.isOldestOut()) {
      const episode = this.inside.take();
      this.window.remove(episode);
      this.lapsed.add(episode);
    }
  }

  open(): Window[] {
    return [this.window];
  }

  bounds(): { windowStart: number; windowEnd: number } {
    const windowEnd = this.streamTime;
    if (this.config.type === "sliding")
      return { windowStart: windowEnd - lifetime(this.question.cohort), windowEnd };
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

  private enter(episode: Episode): void {
    episode.windowChange = this.inside.add(episode, episode.time);
    this.window.add(episode);
  }

  private isOldestOut(): boolean {
    if (this.config.type === "cumulative") return this.window.mature > this.config.maxPatients;
    return closesAt(this.question.cohort, this.inside.earliestTime) <= this.streamTime;
  }
}

class Tumbling implements Windowing {
  readonly lapsed = new OrderedSet();
  private readonly windows = new Map<number, Window>();
  private streamTime = -Infinity;

  constructor(
    private readonly question: Question,
    private readonly config: Extract<WindowConfig, { type: "tumbling" }>,
    private closedUntil: number,
  ) {}

  add(episode: Episode): void {
    const start = windowStart(episode.time, this.config.size);
    if (start < this.closedUntil) {
      this.lapsed.add(episode);
      return;
    }
    if (!this.windows.has(start)) this.windows.set(start, new Window(this.question, start));
    this.windows.get(start)!.add(episode);
  }

  remove(episode: Episode): void {
    this.lapsed.delete(episode);
    this.windows.get(windowStart(episode.time, this.config.size))?.remove(episode);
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
    return closesAt(this.question.cohort, key) <= this.streamTime;
  }

  close(window: Window): void {
    this.windows.delete(window.key);
    this.closedUntil = Math.max(this.closedUntil, window.key + this.config.size);
    for (const episode of window.episodes.all()) this.lapsed.add(episode);
  }
}
