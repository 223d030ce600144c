import type { Config } from "../../config/schema.js";
import type { SourceConfig } from "../../config/sections/source-schema.js";
import { DAY_MS } from "../../config/time-units.js";
import { Unusable, unlessUnusable } from "../../facts/dead-letter.js";
import type { Measurement } from "../../facts/fact.js";
import type { IngestCounter } from "../../facts/sink.js";
import type { Conventions } from "../conventions.js";
import { isRepeated, REPEATED_HOUR_WARNING, RepeatedHours } from "../time/repeated-hour.js";
import { isMidnight } from "../time/time-of-day.js";
import { TIME_PROBLEMS, TimeReader } from "../time/time-reader.js";
import { type ClockChange, clockChangeFinder } from "../time/zone.js";
import { isMissing } from "../values/missing.js";
import { EXPORT_DAY_WARNING, ExportDayCheck } from "./export-day.js";

/**
 * SQL Server and spreadsheets write an empty date as 1900-01-01 or just before. Taken as real, such a date
 * would become the patient's time.
 */
export const AFTER_ZERO_DATES = Date.UTC(1900, 0, 2);
/** A smaller number is more likely a count or an identifier than a time. */
const SMALLEST_LIKELY_EPOCH = 1e9;

const DEATH_NAME = /death|died|deceased|mortality|^dod$/i;

const FUTURE_ISSUE_WARNING =
  "Some times of issue are further ahead of the clock than futureTolerance. Those facts count as known at their own time";

export interface FeedTimeOptions {
  readonly now: () => number;
  /** Lets several decoders of one source, such as one for each of its files, share one check. */
  readonly exportDayCheck?: ExportDayCheck | undefined;
}

/** Reads and checks one source's times: when a fact happened, and when it became known. */
export class FeedTimes {
  readonly reader: TimeReader;
  private readonly clockChangeNear: (instant: number) => ClockChange | null;
  private readonly repeatedHours = new RepeatedHours();
  private readonly exportDayCheck: ExportDayCheck;
  private latestAllowed = -Infinity;

  constructor(
    private readonly config: Config,
    private readonly source: SourceConfig,
    conventions: Conventions,
    private readonly options: FeedTimeOptions,
    private readonly warn: (warning: string) => void,
  ) {
    const { timezone } = config;
    const { timeUnit, format } = source;
    this.reader = new TimeReader({ timezone, conventions, timeUnit, hasEpochs: format !== "hl7v2" });
    this.clockChangeNear = clockChangeFinder(timezone);
    this.exportDayCheck = options.exportDayCheck ?? new ExportDayCheck();
  }

  /** Returns null for an empty cell or a zero date, and throws for one that cannot be read. */
  read(cell: unknown, what: string, offsetMinutes?: number): number | null {
    if (cell === undefined || cell === null) return null;
    const time = this.reader.read(cell, offsetMinutes);
    if (typeof time === "number") return time;
    if (time === "zero" || isMissing(cell)) return null;
    throw new Unusable("bad_time", `${what} ${TIME_PROBLEMS[time]}`);
  }

  /**
   * Reads a timestamp that no user has mapped, such as those of FHIR and HL7. Returns null for an unreadable
   * one.
   */
  readOptional(cell: unknown, offsetMinutes?: number): number | null {
    const time = cell === undefined || cell === null ? null : this.reader.read(cell, offsetMinutes);
    return typeof time === "number" ? time : null;
  }

  /** Returns the event time, or throws if it is missing, a placeholder or in the future. */
  checked(time: number | null, place = "The message"): number {
    if (time === null) throw new Unusable("no_time", `${place} holds no event time`);
    if (time < AFTER_ZERO_DATES)
      throw new Unusable("bad_time", "The event time is a placeholder, such as 1900-01-01");
    if (!this.isInFuture(time)) return time;
    throw new Unusable(
      "future_time",
      "The event time is too far ahead of the clock. If dates are shifted on purpose, set futureTolerance: off",
    );
  }

  /** Reads the time in a variable's `at` column. An unusable one is counted, and the rest of its row stands. */
  readAt(cell: unknown, variable: string, isFlag: boolean, counter: IngestCounter): number | null {
    const time = unlessUnusable(() => this.checked(this.read(cell, variable)));
    // A zero date is how some tables say that an event has not come.
    if (time === null && !(isFlag && this.reader.read(cell) === "zero"))
      counter.rejected(variable, "bad_time");
    if (time !== null) this.localClockChange(time, cell);
    return time;
  }

  /** Whether the time of the event `name` stands for a whole day. Dates of death are often stored as midnight. */
  isDateOnly(cell: unknown, name: string): boolean {
    return this.reader.isDateOnly(cell) || (DEATH_NAME.test(name) && isMidnight(cell));
  }

  looksLikeTime(cell: unknown): boolean {
    if (Number(cell) < SMALLEST_LIKELY_EPOCH) return false;
    const time = this.reader.read(cell);
    return time !== "unreadable" && time !== "no_date" && time !== "small_number" && time !== "zero";
  }

  /**
   * Resolves a local time in the hour that the autumn clock change repeats. The time moves to the second of
   * the two hours if the order of the patient's readings of this code shows so.
   */
  resolveRepeatedHour(
    time: number,
    cell: unknown,
    { patient, status }: Pick<Measurement, "patient" | "status">,
    code: string,
  ): number {
    const change = this.localClockChange(time, cell);
    // Corrections and withdrawals come out of order.
    if (!change || status === "corrected" || status === "withdrawn") return time;
    return this.repeatedHours.place(`${patient}\0${code}`, time, change);
  }

  /**
   * Returns when a fact became known, or null for at its own `time`. `issued` is the time that was read from
   * `cell`.
   */
  known(issued: number | null, cell: unknown, patient: string | null, time: number | null): number | null {
    if (issued === null || this.source.knownAt === "time") return null;
    // A time in the future would move the stream's clock.
    if (this.isInFuture(issued)) {
      this.warn(FUTURE_ISSUE_WARNING);
      return null;
    }
    if (patient !== null && time !== null && this.exportDayCheck.add(patient, time, issued))
      this.warn(EXPORT_DAY_WARNING);
    // A date stands for its whole day, so only at its end is the fact sure to have been known.
    if (this.reader.isDateOnly(cell)) return issued === time ? null : issued + DAY_MS - 1;
    // An event time that is spelt to the second covers that second.
    return time !== null && issued > time && issued - time < 1000 ? time : issued;
  }

  private isInFuture(time: number): boolean {
    const tolerance = this.config.futureTolerance;
    if (tolerance === null || time <= this.latestAllowed) return false;
    this.latestAllowed = this.options.now() + tolerance;
    return time > this.latestAllowed;
  }

  /** The clock change near a time that has no zone. It warns if the time is one that comes twice. */
  private localClockChange(time: number, cell: unknown): ClockChange | null {
    const change = this.clockChangeNear(time);
    if (!change || !this.reader.isLocal(cell) || this.reader.isDateOnly(cell)) return null;
    if (isRepeated(time, change)) this.warn(REPEATED_HOUR_WARNING);
    return change;
  }
}
