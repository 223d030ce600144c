import type { CoefficientUpdate } from "../core/outputs.js";

export interface HistoryPoint {
  /** The end of the window. */
  readonly time: number;
  /** In the order of the history's `names`. */
  readonly standardized: Float32Array;
}

/** One group's standardized coefficients over time: the last model of each window end, oldest first. */
export class CoefficientHistory {
  names: readonly string[] = [];
  readonly points: HistoryPoint[] = [];

  add(update: Pick<CoefficientUpdate, "windowEnd" | "coefficients">): void {
    const names = update.coefficients.map(({ name }) => name);
    if (names.length !== this.names.length || names.some((name, i) => name !== this.names[i])) {
      this.#rename(names);
    }
    const time = update.windowEnd;
    const standardized = Float32Array.from(update.coefficients, (coefficient) => coefficient.standardized);
    // A tumbling window in its grace is refitted after the next one has opened.
    const before = this.points.findLastIndex((point) => point.time <= time);
    if (this.points[before]?.time === time) this.points[before] = { time, standardized };
    else this.points.splice(before + 1, 0, { time, standardized });
  }

  /** Keeps the first point and the newest quarter, and drops from the rest where they are densest. */
  thin(capacity: number): void {
    const { points } = this;
    const gapWithout = (i: number): number => points[i + 1]!.time - points[i - 1]!.time;
    while (points.length > Math.max(capacity, 2)) {
      let densest = 1;
      for (let i = 2; i < points.length - Math.ceil(capacity / 4); i++) {
        if (gapWithout(i) < gapWithout(densest)) densest = i;
      }
      points.splice(densest, 1);
    }
  }

  #rename(names: readonly string[]): void {
    const places = names.map((name) => this.names.indexOf(name));
    this.points.forEach(({ time, standardized }, i) => {
      this.points[i] = { time, standardized: Float32Array.from(places, (at) => standardized[at] ?? NaN) };
    });
    this.names = names;
  }
}
