import { DAY_MS } from "../../config/time-units.js";

const CACHED_DAYS = 50_000;

/** From a wall-clock time, written as if it were UTC, to the instant. */
export type Zone = (wallMs: number) => number;

export function fixedZone(offsetMinutes: number): Zone {
  return (wallMs) => wallMs - offsetMinutes * 60_000;
}

/** An hour that comes twice is the first one; a time in a skipped hour has the offset from before the skip. */
export function namedZone(timeZone: string): Zone {
  if (timeZone === "UTC") return fixedZone(0);
  const format = new Intl.DateTimeFormat("en-US", { timeZone, timeZoneName: "longOffset" });
  const offsetAt = (instant: number): number => {
    const [, sign, hours = 0, minutes = 0, seconds = 0] =
      /GMT(?:([+-])(\d+):(\d+)(?::(\d+))?)?/.exec(format.format(instant)) ?? [];
    return (sign === "-" ? -1000 : 1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
  };
  // Asking Intl takes microseconds, and all but a few days a year have one offset throughout.
  const aroundDay = new Map<number, readonly [number, number]>();
  return (wallMs) => {
    const day = Math.floor(wallMs / DAY_MS);
    let offsets = aroundDay.get(day);
    if (!offsets) {
      if (aroundDay.size >= CACHED_DAYS) aroundDay.clear();
      offsets = [offsetAt((day - 1) * DAY_MS), offsetAt((day + 2) * DAY_MS)];
      aroundDay.set(day, offsets);
    }
    const [before, after] = offsets;
    if (before === after || offsetAt(wallMs - before) === before) return wallMs - before;
    return offsetAt(wallMs - after) === after ? wallMs - after : wallMs - before;
  };
}
