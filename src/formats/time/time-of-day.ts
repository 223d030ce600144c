import { DAY_MS } from "../../config/time-units.js";

/** Spreadsheets and databases give a time of day a placeholder date, such as 1899-12-30. */
const CLOCK =
  /^(?:(?:1899-12-3[01]|190[04]-01-01|1970-01-01)[T ])?((\d\d?):([0-5]\d)(?::([0-5]\d)(?:[.,]\d+)?)?(?: ?([ap])\.?m\.?)?)(Z|[+-]\d\d(?::?\d\d)?)?$/i;
const MIDNIGHT =
  /(?:[ T]|(?<=\d{4}):)(?:0?0:00(?::00(?:\.0+)?)?|12:00(?::00)? ?AM)(?: ?(?:Z|UTC|\+00:?00)|([+-]\d\d:?\d\d))?$/i;
const LARGEST_DAY_COUNT = 1e6;

export interface TimeOfDay {
  readonly text: string;
  readonly ms: number;
  readonly offset: string | undefined;
}

/** Reads a time of day that is spelt with a colon, such as `10:30` or `9:05:00 PM`. */
export function readTimeOfDay(cell: unknown): TimeOfDay | null {
  const match = typeof cell === "string" ? CLOCK.exec(cell.trim()) : null;
  if (!match) return null;
  const [, text, hours, minutes, seconds = "0", half, offset] = match;
  const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hours);
  const ms = (hour * 3600 + Number(minutes) * 60 + Number(seconds)) * 1000;
  return ms <= DAY_MS ? { text: text!, ms, offset } : null;
}

/** Reads HHMM or HHMMSS. Leading zeros may be lost, as they are in a column of numbers. */
export function readTimeOfDayDigits(cell: unknown): TimeOfDay | null {
  const digits = String(cell).trim().replace(/\.0$/, "");
  if (!/^\d{1,6}$/.test(digits)) return null;
  return readTimeOfDay(digits.padStart(digits.length > 4 ? 6 : 4, "0").replace(/\d\d(?!$)/g, "$&:"));
}

/** Whether a time is spelt as midnight, which is also how a date looks once it has been stored as a timestamp. */
export const isMidnight = (cell: unknown): boolean =>
  typeof cell === "string" && (MIDNIGHT.test(cell) || /^\d{8}0{4}(?:00)?(?:[+-]\d{4})?$/.test(cell));

/** Joins a date and a time of day into one cell. A date that has a time of day already is returned as it is. */
export function withTimeOfDay(date: unknown, time: TimeOfDay): unknown {
  if (typeof date !== "string" && typeof date !== "number") return date;
  const text = String(date).trim();
  if (/^-?\d+(?:\.0+)?$/.test(text) && !/^\d{8}$/.test(text)) {
    const days = Number(text);
    return days !== 0 && Math.abs(days) < LARGEST_DAY_COUNT ? days + time.ms / DAY_MS : date;
  }
  const day = text.replace(MIDNIGHT, "");
  if (day.includes(":") || /^-?\d*\.\d*$/.test(day) || /^(?:0{4}|1970-01-01)/.test(day)) return date;
  return `${day} ${time.text}${time.offset ?? MIDNIGHT.exec(text)?.[1] ?? ""}`;
}
