import { DAY_MS } from "../../config/time-units.js";

const CACHED_DAYS = 50_000;

/** Turns a wall-clock time, written as if it were UTC, into the instant. */
export type Zone = (wallMs: number) => number;

/** At the instant `at` the clocks go back by `shiftMs`, so the local times just before it come twice. */
export interface ClockChange {
  readonly at: number;
  readonly shiftMs: number;
}

export function fixedZone(offsetMinutes: number): Zone {
  return (wallMs) => wallMs - offsetMinutes * 60_000;
}

function offsetFinder(timeZone: string): (instant: number) => number {
  const format = new Intl.DateTimeFormat("en-US", { timeZone, timeZoneName: "longOffset" });
  return (instant) => {
    const [, sign, hours = 0, minutes = 0, seconds = 0] =
      /GMT(?:([+-])(\d+):(\d+)(?::(\d+))?)?/.exec(format.format(instant)) ?? [];
    return (sign === "-" ? -1000 : 1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
  };
}

/**
 * Caches `compute` by day, because each call of Intl takes microseconds. `compute` gets the day with one more
 * day on each side.
 */
function cachedByDay<Value>(compute: (from: number, to: number) => Value): (time: number) => Value {
  const cache = new Map<number, Value>();
  return (time) => {
    const day = Math.floor(time / DAY_MS);
    let value = cache.get(day);
    if (value === undefined) {
      if (cache.size >= CACHED_DAYS) cache.clear();
      value = compute((day - 1) * DAY_MS, (day + 2) * DAY_MS);
      cache.set(day, value);
    }
    return value;
  };
}

/** A time in a repeated hour is read as the first of the two. One in a skipped hour has the offset from before the skip. */
export function namedZone(timeZone: string): Zone {
  if (timeZone === "UTC") return fixedZone(0);
  const offsetAt = offsetFinder(timeZone);
  const offsetsAround = cachedByDay((from, to) => [offsetAt(from), offsetAt(to)] as const);
  return (wallMs) => {
    const [before, after] = offsetsAround(wallMs);
    if (before === after || offsetAt(wallMs - before) === before) return wallMs - before;
    return offsetAt(wallMs - after) === after ? wallMs - after : wallMs - before;
  };
}

/** Returns a function that finds the setting back of the clocks within a day of an instant, if there is one. */
export function clockChangeFinder(timeZone: string): (instant: number) => ClockChange | null {
  if (timeZone === "UTC") return () => null;
  const offsetAt = offsetFinder(timeZone);
  return cachedByDay((from, to) => {
    const before = offsetAt(from);
    const shiftMs = before - offsetAt(to);
    if (shiftMs <= 0) return null;
    let [low, high] = [from, to];
    while (high - low > 1) {
      const middle = Math.floor((low + high) / 2);
      if (offsetAt(middle) === before) low = middle;
      else high = middle;
    }
    return { at: high, shiftMs };
  });
}
