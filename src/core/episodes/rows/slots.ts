import { DAY_MS } from "../../../config/time-units.js";
import type { SlotPlan } from "./selection.js";
import type { Series } from "./series.js";

/** The times that a row's slots count from. `origin` and `close` are milliseconds after `episode`. */
export interface RowTimes {
  episode: number;
  /** Where the follow-up counts from: 0, or the moment of a repeated row. */
  origin: number;
  /** Where `recent` and `since` count back from. */
  close: number;
}

/** Whether the slot's variables were being read for all the time that it looks at. */
export function isObserved(
  slot: SlotPlan,
  times: RowTimes,
  observedFrom: Float64Array,
  start: number,
): boolean {
  for (const index of slot.sources) if (observedFrom[index]! > times.episode + start) return false;
  return true;
}

function startOf({ range, recent, looksFrom }: SlotPlan, { origin, close }: RowTimes): number {
  return range && range[0] > -Infinity ? origin + range[0] : Math.max(looksFrom, close - recent);
}

/** The index after the last value that the slot takes. */
function endOf({ range, endedBy }: SlotPlan, series: Series, row: readonly number[], origin: number): number {
  let end = range![1];
  for (const slot of endedBy ?? []) if (row[slot]! < end) end = row[slot]! + 1;
  return series.firstFrom(origin + end);
}

export function fillSlots(
  row: number[],
  slots: readonly SlotPlan[],
  allSeries: readonly Series[],
  times: RowTimes,
  observedFrom: Float64Array,
): void {
  const { origin, close } = times;
  for (let i = 0; i < slots.length; i++) {
    const slot = slots[i]!;
    const { take, range, recent } = slot;
    const series = allSeries[slot.series]!;
    let from = recent === Infinity ? 0 : series.firstFrom(close - recent);
    if (range) from = Math.max(from, series.firstFrom(origin + range[0]));
    const to = range ? endOf(slot, series, row, origin) : series.length;
    let value = from < to ? series.summarize(take, from, to) : timelessValue(slot, series);
    if (slot.holdsTimes) value -= origin;
    else if (take === "since") value = ((range ? origin + range[1] : close) - value) / DAY_MS;
    else if (take === "time") value = slot.isProbe ? value - origin : (value - (range ? origin : 0)) / DAY_MS;
    const isGap = Number.isNaN(value);
    if (isGap ? !Number.isNaN(slot.fallback) : take === "count" || take === "sum") {
      if (!isObserved(slot, times, observedFrom, startOf(slot, times))) value = Number.NaN;
      else if (isGap) value = slot.fallback;
    }
    row[slot.slot] = value;
  }
}

function timelessValue({ take, isProbe }: SlotPlan, { timeless }: Series): number {
  if (isProbe || Number.isNaN(timeless)) return Number.NaN;
  if (take === "any" || take === "count") return 1;
  return take === "time" || take === "since" || take === "change" || take === "slope" ? Number.NaN : timeless;
}
