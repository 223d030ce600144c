import {
  isMidnight,
  readTimeOfDay,
  readTimeOfDayDigits,
  withTimeOfDay,
} from "../../formats/time/time-of-day.js";
import { isMissing } from "../../formats/values/missing.js";
import { wordsOf } from "../../tables/columns/column-signs.js";
import { withoutTimeWords } from "./column-names.js";
import { MOSTLY, type SampleRow, type TableHead } from "./table-head.js";
import { findTimeColumns } from "./time-columns.js";

/** A column of dates, and the column with their time of day. */
export interface DateAndTime {
  readonly date: number;
  readonly time: number;
  /** False where the column is named as the date's time, but its values are no time of day. */
  readonly isReadable: boolean;
}

const TIME_NAME = /time|zeit|hour|hhmm|(?:^| )tm$/;

/** Pairs each column of dates with a column of times of day that is named like it, or else stands right after it. */
export function findTimesOfDay(head: TableHead): DateAndTime[] {
  const { times, counted } = findTimeColumns(head);
  const isDate = (cell: unknown): boolean =>
    head.isDateOnly(cell) || isMidnight(cell) || (counted !== undefined && Number.isInteger(Number(cell)));
  const dates = times.filter(
    (at) => head.share(at, isDate) >= MOSTLY && !head.named("birthDate").includes(at),
  );
  const isClock = (at: number): boolean => head.share(at, (cell) => readTimeOfDay(cell) !== null) >= MOSTLY;
  // A duration in minutes is digits too, but some would end in 60 to 99, and most are short.
  const isDigits = (at: number): boolean =>
    head.share(at, (cell) => readTimeOfDayDigits(cell) !== null) === 1 &&
    head.share(at, (cell) => Number(cell) >= 600) >= 0.5;
  const stems = head.columns.map(withoutTimeWords);
  return dates.flatMap((date): DateAndTime | [] => {
    const named = head.all.find(
      (at) =>
        at !== date &&
        stems[at] === stems[date] &&
        TIME_NAME.test(wordsOf(head.columns[at]!)) &&
        head.filled(at) > 0 &&
        (isClock(at) || !times.includes(at)),
    );
    if (named !== undefined) {
      const isReadable = isClock(named) || isDigits(named);
      const maybeSeconds = head.share(named, (cell) => Number(cell) > 2400) >= 0.5;
      return isReadable || maybeSeconds ? { date, time: named, isReadable } : [];
    }
    const next = date + 1;
    const isFree = next < stems.length && !dates.some((other) => stems[other] === stems[next]);
    return isFree && isClock(next) ? { date, time: next, isReadable: true } : [];
  });
}

/** The row as its source will read it: each date with its time of day, and those columns empty. */
export function withTimesJoined(row: SampleRow, pairs: readonly DateAndTime[]): SampleRow {
  if (pairs.length === 0) return row;
  const joined = [...row];
  for (const { date, time, isReadable } of pairs) {
    const timeOfDay = isReadable && (readTimeOfDay(row[time]) ?? readTimeOfDayDigits(row[time]));
    if (timeOfDay && !isMissing(row[date])) joined[date] = withTimeOfDay(row[date], timeOfDay);
    joined[time] = undefined;
  }
  return joined;
}
