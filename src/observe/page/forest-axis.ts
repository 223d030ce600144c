import type { Interval } from "./view.js";

export interface Axis {
  readonly ticks: readonly number[];
  /** A value's share of the width, which is outside 0 to 1 where the value is off the axis. */
  place(value: number): number;
}

const MOST_STEPS = 6;

/** Covers zero and every estimate. One very wide interval is cut off rather than flatten the others. */
export function forestAxis(intervals: readonly Interval[]): Axis {
  const estimates = intervals.map(({ estimate }) => estimate);
  const ends = intervals.flatMap(({ low, high }) => (low === null || high === null ? [] : [low, high]));
  const typicalEnd = ends.map(Math.abs).sort((a, b) => a - b)[ends.length >> 1] ?? 0;
  const reach = 2.5 * Math.max(typicalEnd, ...estimates.map(Math.abs));
  const covered = [0, ...estimates, ...ends.map((end) => Math.min(Math.max(end, -reach), reach))];
  const span = Math.max(...covered) - Math.min(...covered) || 1;
  const from = Math.min(...covered) - 0.04 * span;
  const width = 1.08 * span;

  const power = 10 ** Math.floor(Math.log10(width / MOST_STEPS));
  const step = [1, 2, 5, 10].find((times) => times * power * MOST_STEPS >= width)! * power;
  const ticks: number[] = [];
  for (let i = Math.ceil(from / step); i * step <= from + width; i++) ticks.push(i * step);
  return {
    ticks,
    place: (value) => (value - from) / width,
  };
}
