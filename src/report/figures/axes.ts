import { typeset } from "../words/format.js";
import { logTicks, roundStep, roundTicks } from "./ticks.js";
import { type AxisTick, timeTicks } from "./time-ticks.js";

const MINUTE_MS = 60_000;

export interface ChartAxis {
  readonly label: string;
  readonly ticks: readonly AxisTick[];
  /** A value's share of the axis' length, which is outside 0 to 1 where the value is off the axis. */
  place(value: number): number;
}

function tickLabel(value: number): string {
  const size = Math.abs(value);
  if (size >= 1e6 || (size > 0 && size < 1e-4)) return typeset(value.toExponential().replace("+", ""));
  return typeset(String(value));
}

export const percentLabel = (share: number): string => `${tickLabel(Number((100 * share).toPrecision(10)))}%`;

function extentOf(values: readonly number[]): [least: number, most: number] {
  const known = values.filter(Number.isFinite);
  if (known.length === 0) return [0, 1];
  const [least, most] = [known.reduce((a, b) => Math.min(a, b)), known.reduce((a, b) => Math.max(a, b))];
  if (most - least > 1e-9 * Math.abs(most)) return [least, most];
  return least === 0 ? [0, 1] : [least - Math.abs(least) / 10, most + Math.abs(most) / 10];
}

/** Covers the values and no more. */
export function exactAxis(label: string, values: readonly number[], spell = tickLabel): ChartAxis {
  const [from, to] = extentOf(values);
  return evenAxis(label, from, to, roundTicks(from, to), spell);
}

/** Covers the values, and runs on to a round tick at either end. */
export function roundAxis(label: string, values: readonly number[], spell = tickLabel): ChartAxis {
  const [least, most] = extentOf(values);
  const step = roundStep(least, most);
  const [from, to] = [Math.floor(least / step + 1e-9) * step, Math.ceil(most / step - 1e-9) * step];
  return evenAxis(label, from, to, roundTicks(from, to, Math.round((to - from) / step) + 1), spell);
}

function evenAxis(label: string, from: number, to: number, at: number[], spell: typeof tickLabel): ChartAxis {
  const ticks = at.map((value) => ({ value, label: spell(value) }));
  return { label, ticks, place: (value) => (value - from) / (to - from) };
}

/** A logarithmic axis, for ratios and for covariates that are modelled on that scale. */
export function logAxis(label: string, values: readonly number[]): ChartAxis {
  const [least, most] = extentOf(values.map(Math.log));
  const [from, to] = [least - 0.04 * (most - least), most + 0.04 * (most - least)];
  const ticks = logTicks(Math.exp(from), Math.exp(to)).map((value) => ({ value, label: tickLabel(value) }));
  return { label, ticks, place: (value) => (Math.log(value) - from) / (to - from) };
}

export function timeAxis(times: readonly number[]): ChartAxis {
  const from = Math.min(...times);
  const to = Math.max(...times, from + 2 * MINUTE_MS);
  return { label: "", ticks: timeTicks(from, to), place: (time) => (time - from) / (to - from) };
}
