import type { SourceConfig } from "../../config/sections/source-schema.js";
import { DAY_MS } from "../../config/time-units.js";
import type { Conventions } from "../conventions.js";
import { foldText } from "../names.js";
import { readWallTime, type TimeProblem } from "./spellings.js";
import { readTimeOfDay } from "./time-of-day.js";
import { fixedZone, namedZone, type Zone } from "./zone.js";

export const TIME_PROBLEMS: Readonly<Record<TimeProblem, string>> = {
  unreadable:
    "is not a date or time that can be read, as 2024-03-01T10:30:00Z is, or is a placeholder such as 9999-12-31",
  no_date: "is a time of day with no date. Name the field of dates, and give this one under fields.timeOfDay",
  date_order: "is ambiguous: the day or the month may come first. Set the source's dateOrder to dmy or mdy",
  short_year: "has a two-digit year, which leaves the century open",
  small_number: "is a number too small for epoch seconds. Set the source's timeUnit to say what it counts",
  ten_digits:
    "has ten digits, which may be epoch seconds or a date and an hour. Set the source's timeUnit to seconds or to YYYYMMDDHH",
  zero: "is a zero date, which stands for no time",
};

export interface TimeSettings {
  readonly timezone: string;
  readonly conventions: Pick<Conventions, "dateOrder">;
  readonly timeUnit?: SourceConfig["timeUnit"];
  /** Whether digits may be an epoch time. In HL7 they are always a calendar date. */
  readonly hasEpochs?: boolean;
}

const SPREADSHEET_DAYS_TO_1970 = 25_569;
/**
 * The range of real times. The placeholders of databases, such as 0001-01-01, 1753-01-01 and 9999-12-31, lie
 * outside it.
 */
const [EARLIEST, LATEST] = [Date.UTC(1850, 0), Date.UTC(2900, 0)];
const SECONDS_TO_2100 = Date.UTC(2100, 0) / 1000;
const LONGEST_TIME = 100;
/** The smallest epoch time whose size tells its unit. In seconds it falls in 1973. */
const SMALLEST_EPOCH = 1e8;
const NUMERIC = /^-?\d+(?:\.\d+)?(?:e\+?\d+)?$/;
const DATE_AND_HOUR = /^(?:19|2[01])\d\d(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])(?:[01]\d|2[0-3])$/;
const ZERO_DATE = /^0(?:[-/.:0 tz+]*0)?z?$/;
/** Digits that spell a calendar date. As an epoch time they would fall in the 1970s or past 2500. */
const COMPACT_DATE = /^(?:19|2[0-2])\d\d[01]\d[0-3]\d(?:\d{4}|\d{6}(?:\.\d+|\d{3})?)?$/;
const UTC_ISO = /^\d{4}-\d\d-(?:[01]\d|2[0-8])T\d\d:\d\d:[0-5]\d(?:\.\d{3})?Z$/;

/** Jackson writes a LocalDateTime as `[2024, 3, 1, 10, 30]`, with seconds and nanoseconds if it has them. */
function fromParts(parts: readonly unknown[]): string | null {
  if (parts.length < 3 || parts.length > 7 || !parts.every(Number.isInteger)) return null;
  const [year, month, day, hour = "00", minute = "00", second = "00", nanos = ""] = parts.map((part) =>
    String(part).padStart(2, "0"),
  );
  return `${year}-${month}-${day} ${hour}:${minute}:${second}.${nanos.padStart(9, "0")}`;
}

/** Reads times in the spellings of one feed, never by the machine's zone or locale. */
export class TimeReader {
  private readonly zone: Zone;
  private lastText = "";
  private lastTime: number | TimeProblem = "unreadable";
  private lastDateOnly = { cell: "" as unknown, isDateOnly: false };

  constructor(private readonly settings: TimeSettings) {
    this.zone = namedZone(settings.timezone);
  }

  /** Reads a time as epoch milliseconds. `offsetMinutes` takes the place of the configured zone. */
  read(cell: unknown, offsetMinutes?: number): number | TimeProblem {
    const zone = offsetMinutes === undefined ? this.zone : fixedZone(offsetMinutes);
    if (typeof cell !== "string" || offsetMinutes !== undefined) return this.eventTime(cell, zone);
    // The last time is cached, since consecutive results often share one.
    if (cell !== this.lastText || typeof this.lastTime === "string") {
      this.lastText = cell;
      this.lastTime = this.eventTime(cell, zone);
    }
    return this.lastTime;
  }

  /** For a cell that `read` accepts: whether it names a day, and no time of that day. */
  isDateOnly(cell: unknown): boolean {
    if (typeof cell === "string" ? cell.includes(":") : typeof cell !== "number") {
      return Array.isArray(cell) && cell.length === 3;
    }
    if (typeof cell === "number" && cell >= SMALLEST_EPOCH) return false;
    if (cell !== this.lastDateOnly.cell)
      this.lastDateOnly = { cell, isDateOnly: this.spellsDate(String(cell)) };
    return this.lastDateOnly.isDateOnly;
  }

  /** For a cell that `read` accepts: whether its instant depends on the configured zone. */
  isLocal(cell: unknown): boolean {
    return this.read(cell, 0) !== this.read(cell, 60);
  }

  /** Reads a birth date. A year or a month alone stands for its middle, which keeps ages unbiased. */
  readBirthDate(cell: unknown): number | TimeProblem {
    const text = typeof cell === "number" ? String(cell) : cell;
    if (typeof text !== "string") return this.instant(cell, this.zone, false);
    const [, year, month] = /^((?:18|19|2[0-2])\d\d)(?:-?(0[1-9]|1[0-2]))?$/.exec(text.trim()) ?? [];
    if (
      year &&
      (this.settings.timeUnit === undefined || this.settings.timeUnit === "YYYYMMDDHH" || text.includes("-"))
    ) {
      return this.instant(month ? `${year}-${month}-15` : `${year}-07-01`, this.zone, false);
    }
    // Close to 1970, size does not tell milliseconds from seconds, but a date in milliseconds is whole days.
    const count = /^-?\d{8,11}$/.test(text) && !this.settings.timeUnit ? Number(text) : Number.NaN;
    if (count % DAY_MS === 0) return Math.abs(count) > SECONDS_TO_2100 ? count : "unreadable";
    return this.instant(text, this.zone, false);
  }

  private spellsDate(spelt: string): boolean {
    const text = foldText(spelt);
    const { timeUnit, conventions } = this.settings;
    if (timeUnit !== undefined && timeUnit !== "YYYYMMDDHH" && NUMERIC.test(text)) {
      return (timeUnit === "days" || timeUnit === "spreadsheet") && Number.isInteger(Number(text));
    }
    const wall = readWallTime(text, conventions.dateOrder, true);
    return typeof wall !== "string" && !wall.hasTimeOfDay;
  }

  /**
   * Reads an event's time. The start of 1970 is what change data capture makes of a zero date, unless times
   * are offsets.
   */
  private eventTime(cell: unknown, zone: Zone): number | TimeProblem {
    const time = this.instant(cell, zone, true);
    const isNearZero = typeof time === "number" && Math.abs(time) < DAY_MS && !this.settings.timeUnit;
    return isNearZero && (time === 0 || time === zone(0)) ? "zero" : time;
  }

  private instant(cell: unknown, zone: Zone, allowsShortYear: boolean): number | TimeProblem {
    const time = this.unbounded(cell, zone, allowsShortYear);
    return typeof time === "string" || (time >= EARLIEST && time < LATEST) ? time : "unreadable";
  }

  private unbounded(cell: unknown, zone: Zone, allowsShortYear: boolean): number | TimeProblem {
    if (typeof cell === "object" && cell !== null && "epochMs" in cell) {
      return typeof cell.epochMs === "number" ? Math.floor(cell.epochMs) : "unreadable";
    }
    if (Array.isArray(cell)) return this.unbounded(fromParts(cell), zone, allowsShortYear);
    if (typeof cell !== "string" && typeof cell !== "number") return "unreadable";
    const spelt = String(cell);
    if (spelt.length > LONGEST_TIME) return "unreadable";
    if (UTC_ISO.test(spelt)) return Date.parse(spelt);
    const text = typeof cell === "number" ? spelt : foldText(spelt);
    const { timeUnit, hasEpochs = true, conventions } = this.settings;
    const isCount = hasEpochs && timeUnit !== "YYYYMMDDHH" && NUMERIC.test(text);
    if (isCount && timeUnit !== undefined) return this.fromCount(Number(text), zone);
    if (text[0] === "0" && ZERO_DATE.test(text)) return "zero";
    if (isCount && DATE_AND_HOUR.test(text)) return "ten_digits";
    if (isCount && !COMPACT_DATE.test(text)) return this.fromCount(Number(text), zone);
    const wall = readWallTime(
      text.replace(/^(\d{14})(\d{3})$/, "$1.$2"),
      conventions.dateOrder,
      allowsShortYear,
    );
    if (typeof wall === "string") return readTimeOfDay(spelt) ? "no_date" : wall;
    return (wall.offsetMinutes === null ? zone : fixedZone(wall.offsetMinutes))(wall.wallMs);
  }

  private fromCount(count: number, zone: Zone): number | TimeProblem {
    const { timeUnit } = this.settings;
    if (timeUnit === "days" || timeUnit === "spreadsheet") {
      const days = timeUnit === "days" ? count : count - SPREADSHEET_DAYS_TO_1970;
      const wallMs = Math.round(days * 86_400) * 1000;
      return Math.abs(wallMs) < LATEST + DAY_MS ? zone(wallMs) : "unreadable";
    }
    if (timeUnit === "minutes") return Math.round(count * 60_000);
    if (timeUnit === "hours") return Math.round(count * 3_600_000);
    const size = Math.abs(count);
    if (timeUnit === undefined && size < SMALLEST_EPOCH) return "small_number";
    if (timeUnit ? timeUnit === "seconds" : size < 1e11) return Math.round(count * 1000);
    if (timeUnit ? timeUnit === "milliseconds" : size < 1e14) return Math.floor(count);
    if (timeUnit ? timeUnit === "microseconds" : size < 1e17) return Math.floor(count / 1e3);
    // A double holds nanoseconds only to a few hundred, so truncating alone could lose a millisecond.
    return Math.floor(Math.round(count / 1e3) / 1e3);
  }
}
