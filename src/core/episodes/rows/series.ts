import type { Take } from "../../../config/sections/variable-schema.js";
import { DAY_MS } from "../../../config/time-units.js";

/**
 * Running statistics are saved after every this many values, so that a summary of the whole series reads only
 * the newest.
 */
const CHECKPOINT_EVERY = 16;

/** Running statistics by Welford's method. Values are always added in order of time, so results do not depend on their arrival. */
class Statistics {
  count = 0;
  min = Infinity;
  max = -Infinity;
  sum = 0;
  mean = 0;
  meanTime = 0;
  timeSquares = 0;
  products = 0;

  add(time: number, value: number): void {
    const count = ++this.count;
    const timeGap = time - this.meanTime;
    if (value < this.min) this.min = value;
    if (value > this.max) this.max = value;
    this.sum += value;
    this.mean += (value - this.mean) / count;
    this.meanTime += timeGap / count;
    this.timeSquares += timeGap * (time - this.meanTime);
    this.products += timeGap * (value - this.mean);
  }

  copy(other: Statistics): this {
    this.count = other.count;
    this.min = other.min;
    this.max = other.max;
    this.sum = other.sum;
    this.mean = other.mean;
    this.meanTime = other.meanTime;
    this.timeSquares = other.timeSquares;
    this.products = other.products;
    return this;
  }
}

const EMPTY = new Statistics();

/** One variable's values in an episode, in order of time. Times are milliseconds from the episode's. */
export class Series {
  length = 0;
  /** The value from a fact with no time, or NaN. */
  timeless = Number.NaN;
  /** Each time, followed by its value. */
  private readonly points: number[] = [];
  private checkpoints: Statistics[] | null = null;
  /**
   * The statistics last computed, which the takes of one variable share, and the index of their first value.
   */
  private latest: Statistics | null = null;
  private latestFrom = -1;

  timeAt(place: number): number {
    return this.points[2 * place]!;
  }

  add(time: number, value: number): void {
    const at = 2 * this.length++;
    this.points[at] = time;
    this.points[at + 1] = value;
  }

  /** Drops the values from this time on. */
  truncate(time: number): void {
    const length = time === -Infinity ? 0 : this.firstFrom(time);
    if (length === this.length) return;
    this.length = length;
    this.latestFrom = -1;
    this.checkpoints?.splice(Math.floor(length / CHECKPOINT_EVERY));
  }

  /** The index of the first value at or after this time. */
  firstFrom(time: number): number {
    let low = 0;
    let high = this.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.points[2 * middle]! < time) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /**
   * Applies a `take` to the values from index `from` up to `to`, of which there must be at least one. `time`
   * and `since` return the value's time.
   */
  summarize(take: Take, from: number, to: number): number {
    const { points } = this;
    const first = 2 * from;
    const last = 2 * to - 2;
    switch (take) {
      case "last":
        return points[last + 1]!;
      case "first":
        return points[first + 1]!;
      case "any":
        return 1;
      case "count":
        return to - from;
      case "time":
        return points[first]!;
      case "since":
        return points[last]!;
      case "change":
        return points[first] === points[last] ? Number.NaN : points[last + 1]! - points[first + 1]!;
      case "slope": {
        if (points[first] === points[last]) return Number.NaN;
        const { products, timeSquares } = this.statistics(from, to);
        return (products / timeSquares) * DAY_MS;
      }
      default: {
        if (first === last) return points[first + 1]!;
        const { min, max, sum, mean } = this.statistics(from, to);
        return take === "min" ? min : take === "max" ? max : take === "sum" ? sum : mean;
      }
    }
  }

  private statistics(from: number, to: number): Statistics {
    this.latest ??= new Statistics();
    const { latest, points } = this;
    if (from !== this.latestFrom || from + latest.count > to) {
      const saved = Math.min(this.checkpoints?.length ?? 0, Math.floor(to / CHECKPOINT_EVERY));
      latest.copy(from === 0 && saved > 0 ? this.checkpoints![saved - 1]! : EMPTY);
      this.latestFrom = from;
    }
    for (let place = from + latest.count; place < to; place++) {
      latest.add(points[2 * place]!, points[2 * place + 1]!);
      if (from > 0 || latest.count !== CHECKPOINT_EVERY * ((this.checkpoints?.length ?? 0) + 1)) continue;
      this.checkpoints ??= [];
      this.checkpoints.push(new Statistics().copy(latest));
    }
    return latest;
  }
}
