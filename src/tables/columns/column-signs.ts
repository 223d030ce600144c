import { foldName, foldText } from "../../formats/names.js";
import { readWallTime } from "../../formats/time/spellings.js";
import type { RawColumn } from "./cells.js";
import { isGap } from "./gaps.js";
import { type LevelCount, readLevels } from "./levels.js";
import { rangeOf } from "./spread.js";

const IDENTIFIER_SUFFIX = /(?:^| )(?:id|identifier|mrn|uuid|guid|ssn)$/;
const IDENTIFIER_NAME =
  /^(?:(?:patient|pat|pt|subject|u?subj|participant|person|record|encounter|row) ?(?:id|no|nr|nbr|num|number|key|code)?|(?:case|visit|stay|study|sample|hospital|nhs|acct|account|chart|member|claim|episode|unit record|medical record|med rec) ?(?:id|no|nr|nbr|num|number)|pid|seqn|csn|unnamed \d+)$/;
const TIME_WORD = /(?:^| )(?:dob|at|on)$|date|time/;
const UNIT_COLUMN = /^(.*?)[ ._-]?(?:units?|uom)$/i;
const CLOCK = /^\d\d?:\d\d(?::\d\d)?(?: ?[ap]m)?$/;
const YEAR_AND_MONTH = /^(?:19|2[0-2])\d\d-[01]\d$/;
/**
 * The least number that is taken for a date: 1927 as a spreadsheet counts days. A prothrombin time, or a time
 * to an event in days, stays below it.
 */
const SMALLEST_DATE = 10_000;
/**
 * The years 2000 to 2039 as spreadsheet days, YYYYMMDD, epoch seconds and epoch milliseconds. No measurement
 * keeps to so narrow a band.
 */
const RECENT_DATES = [
  [36_526, 51_136],
  [20_000_101, 20_400_101],
  [0.946e9, 2.209e9],
  [0.946e12, 2.209e12],
] as const;
const SAMPLE = 50;
/** In a column with fewer values, measurements could be distinct and in order by chance. */
const FEWEST_TO_JUDGE = 20;

/** Lower-case words with a space between them: `Patient.ID` and `patientId` are both `patient id`. */
export function wordsOf(name: string): string {
  const spaced = name.replace(/(?<=\p{Ll})(?=\p{Lu})/gu, " ");
  return foldText(spaced.replace(/[^\p{L}\p{N}]+/gu, " "));
}

export function isNamedLikeIdentifier(name: string): boolean {
  const words = wordsOf(name);
  return IDENTIFIER_SUFFIX.test(words) || IDENTIFIER_NAME.test(words);
}

/** Whether the values are distinct whole numbers that rise down the table, or that fill most of their range. */
export function isSerialNumber(values: Float64Array): boolean {
  if (values.length < FEWEST_TO_JUDGE || !values.every(Number.isInteger)) return false;
  if (values.every((value, i) => i === 0 || value > values[i - 1]!)) return true;
  if (new Set(values).size < values.length) return false;
  const sorted = values.toSorted();
  return sorted.at(-1)! - sorted[0]! < 1.2 * values.length;
}

/** Whether the numbers are epochs, dates such as 20240301, or a spreadsheet's count of days. */
export function isNumericTime(name: string, values: Float64Array): boolean {
  const [least, greatest] = rangeOf(values);
  if (TIME_WORD.test(wordsOf(name))) return least >= SMALLEST_DATE;
  return (
    values.length >= FEWEST_TO_JUDGE && RECENT_DATES.some(([from, to]) => least >= from && greatest < to)
  );
}

function isTime(cell: unknown): boolean {
  if (typeof cell !== "string" && typeof cell !== "number") return cell instanceof Date;
  const text = foldText(String(cell));
  return (
    CLOCK.test(text) || YEAR_AND_MONTH.test(text) || readWallTime(text, undefined, true) !== "unreadable"
  );
}

export function holdsTimes(cells: readonly unknown[]): boolean {
  const sample = cells.filter((cell) => !isGap(cell)).slice(0, SAMPLE);
  return sample.filter(isTime).length > sample.length / 2;
}

/** The units in a column such as `creatinine_unit`, or `creatinine.unit` beside `creatinine.value`. */
export function unitsBeside(name: string, columns: readonly RawColumn[]): LevelCount[] {
  const stem = foldName(name).replace(/\.?value$/, "");
  const beside = columns.find((other) => {
    const described = UNIT_COLUMN.exec(other.name)?.[1];
    return described !== undefined && foldName(described) === stem;
  });
  return beside ? readLevels(beside.cells()) : [];
}
