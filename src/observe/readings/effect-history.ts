import type { CoefficientUpdate } from "../../core/outputs.js";

const PARTS = ["value", "low", "high"] as const;
export const VALUES_PER_EFFECT = PARTS.length;

export interface HistoryPoint {
  /** The end of the window. */
  readonly time: number;
  /**
   * Each effect's value, low and high, in the order of the history's `names`. NaN where there was no effect.
   */
  readonly effects: Float32Array;
}

/** One group's effects over time: the last model of each window end, oldest first. */
export class EffectHistory {
  names: readonly string[] = [];
  readonly points: HistoryPoint[] = [];

  add({ windowEnd: time, coefficients }: Pick<CoefficientUpdate, "windowEnd" | "coefficients">): void {
    const names = coefficients.map(({ name }) => name);
    if (names.length !== this.names.length || names.some((name, i) => name !== this.names[i])) {
      this.#rename(names);
    }
    const parts = coefficients.flatMap(({ effect }) => PARTS.map((part) => effect?.[part] ?? NaN));
    const point = { time, effects: Float32Array.from(parts) };
    // Points can come out of order: a tumbling window in its grace period is refitted after the next has
    // opened.
    const before = this.points.findLastIndex((other) => other.time <= time);
    if (this.points[before]?.time === time) this.points[before] = point;
    else this.points.splice(before + 1, 0, point);
  }

  /** One part of a coefficient's effect, at each point of the history. */
  series(name: string, part: (typeof PARTS)[number]): number[] {
    const at = this.names.indexOf(name) * VALUES_PER_EFFECT + PARTS.indexOf(part);
    return this.points.map(({ effects }) => effects[at] ?? NaN);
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
    const places = names.flatMap((name) => {
      const first = this.names.indexOf(name) * VALUES_PER_EFFECT;
      return PARTS.map((_, part) => first + part);
    });
    this.points.forEach(({ time, effects }, i) => {
      this.points[i] = { time, effects: Float32Array.from(places, (at) => effects[at] ?? NaN) };
    });
    this.names = names;
  }
}
