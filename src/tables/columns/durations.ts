import { isGap } from "./gaps.js";

/** As pandas writes a timedelta, `3 days 04:30:00`, and as Python and PostgreSQL do, `3 days, 4:30:00`. */
const DAYS_AND_CLOCK = /^\s*(-?\d+) days?(?:,? \+?(\d\d?):(\d\d):(\d\d(?:\.\d+)?))?\s*$/;
/** ISO 8601's `P3DT4H30M`. Years and months have no fixed length, and are not read. */
const ISO_DURATION = /^\s*P(?=T?\d)(?:([\d.]+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?)?\s*$/;
/** Python and PostgreSQL leave the days out where there are none. */
const CLOCK_ALONE = /^\s*()(\d\d?):(\d\d):(\d\d(?:\.\d+)?)\s*$/;

/** The days that a cell such as `3 days 04:30:00` spells, or null. */
export function daysIn(cell: unknown): number | null {
  if (typeof cell !== "string") return null;
  const parts = DAYS_AND_CLOCK.exec(cell) ?? ISO_DURATION.exec(cell) ?? CLOCK_ALONE.exec(cell);
  if (!parts) return null;
  const [days = 0, hours = 0, minutes = 0, seconds = 0] = parts.slice(1).map((part) => Number(part ?? 0));
  return days + (hours * 3600 + minutes * 60 + seconds) / 86_400;
}

/** Whether every cell that is no gap spells a duration. Clock times alone are times of day. */
export function holdsDurations(cells: readonly unknown[]): boolean {
  return (
    cells.every((cell) => isGap(cell) || daysIn(cell) !== null) &&
    cells.some((cell) => !isGap(cell) && !CLOCK_ALONE.test(String(cell)))
  );
}
