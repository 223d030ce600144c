import type { Bounded } from "../page/parts/view.js";
import { roundTicks } from "./ticks.js";

export interface ForestAxis {
  /** Where each tick stands, and the value that it names. */
  readonly ticks: readonly { readonly at: number; readonly label: number }[];
  /** A value's share of the width, which is outside 0 to 1 where the value is off the axis. */
  place(value: number): number;
}

const MOST_STEPS = 5;
/** Ticks at these ratios and their inverses are even on a log axis. The finest that is not crowded is taken. */
const RATIO_LADDERS = [
  [1.02, 1.04, 1.06],
  [1.05, 1.1, 1.15],
  [1.1, 1.2, 1.3],
  [1.25, 1.5, 2],
  [1.5, 2, 3],
  [2, 4, 8],
  [4, 16, 64],
  [10, 100, 1000],
];
const LEAST_TICK_GAP = 0.125;

/** Covers no effect and every sure one. A very wide interval is cut off rather than flatten the others. */
export function forestAxis(effects: readonly Bounded[], isRatio: boolean): ForestAxis {
  const ends = effects.flatMap(({ low, high }) => [low, high]);
  const typicalEnd = ends.map(Math.abs).sort((a, b) => a - b)[ends.length >> 1] ?? 0;
  const sure = effects.filter(({ low, high }) => low * high > 0).map(({ value }) => Math.abs(value));
  const reach = Math.max(5 * typicalEnd, ...sure.map((size) => 2 * size));
  const covered = [0, ...ends.map((end) => Math.min(Math.max(end, -reach), reach))];
  const span = Math.max(...covered) - Math.min(...covered) || 1;
  const from = Math.min(...covered) - 0.04 * span;
  const width = 1.08 * span;
  const place = (value: number): number => (value - from) / width;
  const ticks = isRatio
    ? ratioTicks(width).map((label) => ({ at: place(Math.log(label)), label }))
    : roundTicks(from, from + width, MOST_STEPS).map((label) => ({ at: place(label), label }));
  return { ticks: ticks.filter(({ at }) => at >= 0 && at <= 1), place };
}

function ratioTicks(width: number): number[] {
  const hasRoom = (ladder: number[]): boolean =>
    ladder.every((ratio, i) => Math.log(ratio / (ladder[i - 1] ?? 1)) >= LEAST_TICK_GAP * width);
  const ladder = RATIO_LADDERS.find(hasRoom) ?? [];
  return [1, ...ladder.flatMap((ratio) => [ratio, Number((1 / ratio).toPrecision(2))])];
}
