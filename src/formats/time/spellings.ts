import type { Conventions } from "../conventions.js";

export type TimeProblem =
  "unreadable" | "no_date" | "date_order" | "short_year" | "small_number" | "ten_digits" | "zero";

/** A wall-clock time, counted as if in UTC, with its offset if the text gave one. */
export interface WallTime {
  readonly wallMs: number;
  readonly offsetMinutes: number | null;
  readonly hasTimeOfDay: boolean;
}

interface DatePart {
  readonly year: string;
  readonly month: number;
  readonly day: number;
  readonly rest: string;
}

const MONTHS = "january february march april may june july august september october november december".split(
  " ",
);
/** CST, IST and BST are left out: each names several zones. */
const ZONE_HOURS = new Map(
  Object.entries({ cet: 1, cest: 2, eet: 2, eest: 3, est: -5, edt: -4, mst: -7, mdt: -6, pst: -8, pdt: -7 }),
);

const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? /;
/** The order of C's ctime and Java's Date, with the year last. */
const YEAR_AFTER_CLOCK = /^([a-z]{3} \d\d?) (\d\d:.+) (\d{4})$/;
const YEAR_FIRST = /^(\d{4})([-/.])(\d\d?)\2(\d\d?)(?!\d)(.*)$/;
const YEAR_FIRST_IN_HAN = /^(\d{4})年(\d\d?)月(\d\d?)日 ?(.*)$/;
const COMPACT = /^(\d{4})(\d\d)(\d\d)(.*)$/;
const YEAR_LAST = /^(\d\d?)([-/.])(\d\d?)\2(\d{4}|\d\d)(?!\d)(.*)$/;
const DAY_AND_NAME = /^(\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?([a-z]{3,9})\.?[-/ ,]{0,2}(\d{4}|\d\d)(?!\d)(.*)$/;
const NAME_AND_DAY = /^([a-z]{3,9})\.?[- ](\d\d?)(?:st|nd|rd|th)?[-, ]{1,2}(\d{4})(?!\d)(.*)$/;
const CLOCK = /^(?:t|,? |[:_]| at )?(\d\d?)([:.])(\d\d)(?:\2(\d\d)(?:[.,](\d+))?)?(?: ?([ap])\.?m\.?)?(.*)$/;
const COMPACT_CLOCK = /^[t ]?(\d\d)()(?:(\d\d)(?:(\d\d)(?:[.,](\d+))?)?)?(?: ?([ap])m)?(.*)$/;
const OFFSET = /^(?:utc|gmt)?([+-])(\d\d?)(?::?([0-5]\d))?$/;

function monthNamed(name: string): number {
  return MONTHS.findIndex((month) => month.startsWith(name)) + 1;
}

/** The date order that a cell such as 25/04/2024 shows, or `needs-order` for one such as 03/04/2024. */
export function dateOrderClue(cell: string): "dmy" | "mdy" | "needs-order" | null {
  const [, first, separator, second, year] = YEAR_LAST.exec(cell.trim()) ?? [];
  if (year === undefined) return null;
  const [a, b] = [Number(first), Number(second)];
  if (Math.max(a, b) > 31 || Math.min(a, b) > 12 || Math.min(a, b) < 1) return null;
  if (year.length === 2) {
    // 3/13/24 is how a spreadsheet in the United States saves a date. In 13/3/24 the year may come first.
    if (separator === "/") return b > 12 ? "mdy" : "needs-order";
    const isVersionNumber = first!.length < 2 || second!.length < 2;
    return isVersionNumber ? null : "needs-order";
  }
  if (a === b) return null;
  if (a > 12) return "dmy";
  return b > 12 ? "mdy" : "needs-order";
}

function readDate(text: string, dateOrder: Conventions["dateOrder"]): DatePart | TimeProblem {
  const part = (year?: string, month?: string | number, day?: string, rest?: string): DatePart => ({
    year: year!,
    month: Number(month),
    day: Number(day),
    rest: rest!,
  });
  let match = YEAR_FIRST.exec(text);
  if (match) return part(match[1], match[3], match[4], match[5]);
  match = COMPACT.exec(text) ?? YEAR_FIRST_IN_HAN.exec(text);
  if (match) return part(match[1], match[2], match[3], match[4]);
  match = DAY_AND_NAME.exec(text);
  if (match) return part(match[3], monthNamed(match[2]!), match[1], match[4]);
  match = NAME_AND_DAY.exec(text);
  if (match) return part(match[3], monthNamed(match[1]!), match[2], match[4]);
  match = YEAR_LAST.exec(text);
  if (!match) return "unreadable";
  const order = dateOrder ?? dateOrderClue(text);
  // In 24/03/01 the year may just as well come first.
  if (order === "needs-order" || (order === null && match[4]!.length === 2)) return "date_order";
  const [month, day] = order === "mdy" ? [match[1], match[3]] : [match[3], match[1]];
  return part(match[4], month, day, match[5]);
}

function readOffset(text: string): number | null | "unreadable" {
  // Java and JavaScript append the zone's name, which says nothing that the offset does not.
  const zone = text.replace(/(?<=[\dz]) ?(?:\[[\w/+-]+\]|\([a-z ]+\))$/, "").trim();
  if (zone === "") return null;
  if (zone === "z" || zone === "utc" || zone === "gmt") return 0;
  const [, sign, hours = ZONE_HOURS.get(zone), minutes = 0] = OFFSET.exec(zone) ?? [];
  if (hours === undefined || Number(hours) > 14) return "unreadable";
  return (sign === "-" ? -1 : 1) * (Number(hours) * 60 + Number(minutes));
}

function readClock(text: string): { ms: number; rest: string } | null {
  const match = CLOCK.exec(text) ?? COMPACT_CLOCK.exec(text);
  if (!match) return { ms: 0, rest: text };
  const [, hours, , minutes = "0", seconds = "0", fraction = "", half, rest = ""] = match;
  if (half && Number(hours) > 12) return null;
  const hour = half ? (Number(hours) % 12) + (half === "p" ? 12 : 0) : Number(hours);
  const wholeSeconds = hour * 3600 + Number(minutes) * 60 + Number(seconds);
  if (Number(minutes) > 59 || Number(seconds) > 60 || wholeSeconds > 86_400) return null;
  return { ms: wholeSeconds * 1000 + Number(fraction.slice(0, 3).padEnd(3, "0")), rest };
}

/** Reads a calendar date with an optional clock time and offset, from folded text. */
export function readWallTime(
  text: string,
  dateOrder: Conventions["dateOrder"],
  allowsShortYear: boolean,
): WallTime | TimeProblem {
  const date = readDate(text.replace(WEEKDAY, "").replace(YEAR_AFTER_CLOCK, "$1 $3 $2"), dateOrder);
  if (typeof date === "string") return date;
  let year = Number(date.year);
  if (date.year.length === 2) {
    if (!allowsShortYear) return "short_year";
    year += year < 69 ? 2000 : 1900;
  }
  const midnight = Date.UTC(year, date.month - 1, date.day);
  const exists = year >= 100 && date.day <= 31 && new Date(midnight).getUTCMonth() === date.month - 1;
  const clock = exists ? readClock(date.rest) : null;
  const offsetMinutes = clock && readOffset(clock.rest);
  if (!clock || offsetMinutes === "unreadable") return "unreadable";
  return { wallMs: midnight + clock.ms, offsetMinutes, hasTimeOfDay: clock.rest !== date.rest };
}
