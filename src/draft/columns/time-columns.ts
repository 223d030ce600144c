import { isMidnight } from "../../formats/time/time-of-day.js";
import { parseNumber } from "../../formats/values/number.js";
import { wordsOf } from "../../tables/columns/column-signs.js";
import { withoutTimeWords } from "./column-names.js";
import type { CountedTimes } from "./column-roles.js";
import { isNumber, MOSTLY, type TableHead } from "./table-head.js";

const OFFSET_NAME =
  /offset|elapsed|(?:^| )(?:t|ms|(?:milli)?seconds?|secs?|minutes?|mins?|hours?|hrs|days?)(?: (?:from|since|after) .*)?$|^(?:seconds|minutes|hours|days) in /;
const DURATION_NAME = /(?:^| )(?:los|length|duration|age|surviv\w*|follow ?up|vent\w*|per|a|to)(?: |$)/;
const UNIT_NAMES: readonly [RegExp, CountedTimes["unit"]][] = [
  [/(?:^| )(?:ms|milliseconds?)(?: |$)/, "milliseconds"],
  [/(?:^| )(?:secs?|seconds?)(?: |$)/, "seconds"],
  [/(?:^| )(?:mins?|minutes?)(?: |$)/, "minutes"],
  [/(?:^| )(?:hrs|hours?)(?: |$)/, "hours"],
  [/(?:^| )days?(?: |$)/, "days"],
  // eICU's names, such as labresultoffset.
  [/^[a-z]+offset$/, "minutes"],
];
/** An epoch time is never this small, so a column with more than a stray few such numbers holds offsets. */
const SMALLEST_EPOCH = 1e8;

function numberIn(cell: unknown): number {
  const number = parseNumber(String(cell));
  return typeof number === "number" ? number : Number.NaN;
}

/** Whether a cell is a spreadsheet's count of days, from 1980 to 2250. */
const isSerial = (cell: unknown): boolean => numberIn(cell) > 29_220 && numberIn(cell) < 127_836;

/** Any long number reads as an epoch, so numbers count as times only under a name that says so. */
function calendarColumns(head: TableHead, named: ReadonlySet<number>): number[] {
  const isSmall = (cell: unknown): boolean =>
    numberIn(cell) !== 0 && numberIn(cell) < SMALLEST_EPOCH && !head.isTime(cell);
  const times = [...new Set([...named, ...head.all])].filter(
    (at) =>
      head.share(at, (cell) => (named.has(at) || !isNumber(cell)) && head.isTime(cell)) >= MOSTLY &&
      head.share(at, isSmall) <= 0.02,
  );
  // Of `chartdate` and `charttime`, the one with the time of day comes first.
  const isDate = (at: number): boolean =>
    head.share(at, (cell) => head.isDateOnly(cell) || isMidnight(cell)) === 1;
  const stems = times.map((at) => withoutTimeWords(head.columns[at]!));
  const finer = (at: number, place: number): number | undefined =>
    times.find(
      (other, i) =>
        i > place &&
        stems[i] === stems[place] &&
        head.filled(other) >= MOSTLY * head.filled(at) &&
        isDate(at) &&
        !isDate(other),
    );
  return [...new Set(times.flatMap((at, place) => [finer(at, place) ?? at, at]))];
}

/** The columns that hold dates or times, likeliest event time first, and what they count if they are serial numbers. */
export function findTimeColumns(head: TableHead): { times: number[]; counted?: CountedTimes } {
  const named = new Set([...head.named("time"), ...head.named("issued"), ...head.named("birthDate")]);
  const times = calendarColumns(head, named);
  if (times.length > 0) return { times };
  const serials = [...named].filter((at) => head.share(at, isSerial) >= MOSTLY);
  return serials.length > 0 ? { times: serials, counted: { unit: "spreadsheet", isKnown: true } } : { times };
}

/** For a table with no dates: the columns of times that are counted from the patient's admission. */
export function findOffsetColumns(
  head: TableHead,
  patient: number,
): { times: number[]; counted?: CountedTimes } {
  const words = head.columns.map(wordsOf);
  const named = [
    ...head.all.filter((at) => OFFSET_NAME.test(words[at]!)),
    ...head.named("time"),
    ...head.named("issued"),
    ...head.named("recorded"),
  ];
  const offsets = [...new Set(named)].filter(
    (at) =>
      !DURATION_NAME.test(words[at]!) &&
      head.share(at, isNumber) >= MOSTLY &&
      head.distinct(patient, at) > head.distinct(patient),
  );
  const [time] = offsets;
  if (time === undefined) return { times: [] };
  const unitOf = (at: number): CountedTimes["unit"] | undefined =>
    UNIT_NAMES.find(([name]) => name.test(words[at]!))?.[1];
  const unit = unitOf(time);
  const isLarge = head.share(time, (cell) => Math.abs(numberIn(cell)) > 1e6) > 0.5;
  return {
    times: offsets.filter((at) => unitOf(at) === unit),
    counted: { unit: unit ?? (isLarge ? "milliseconds" : "minutes"), isKnown: unit !== undefined },
  };
}
