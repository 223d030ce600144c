import type { RawColumn, RawTable } from "./columns/cells.js";
import { wordsOf } from "./columns/column-signs.js";
import { isGap } from "./columns/gaps.js";

const FEWEST_FILES = 3;
const PERSONAL_COLUMN = /(?:^| )(?:age|sex|gender|male|female|dob|birth|height|race|ethnicity)(?: |$)/;
const CLOCK_COLUMN =
  /(?:^| )(?:hours?|minutes?|seconds?|days?|time|t|offset|step|elapsed|visit|iculos)(?: |$)/;
const PERSONAL_FILE = /^(?:p|pt|pat|patient|s|sub|subj|subject|case|stay|episode|record|mrn|id)[ _-]?\d+/i;

type RowRange = readonly [start: number, end: number];

/** Whether a column keeps to one value within each file, and has another in some other file. */
function isConstantByFile({ cellAt }: RawColumn, spans: readonly RowRange[]): boolean {
  const seen = new Set<unknown>();
  for (const [start, end] of spans) {
    const own = new Set<unknown>();
    for (let row = start; row < end; row++) {
      if (!isGap(cellAt(row)) && own.add(cellAt(row)).size > 1) return false;
    }
    for (const cell of own) seen.add(cell);
  }
  return seen.size > 1;
}

/** Whether a column rises down each file, and starts again in most of them. */
function restartsByFile({ numbers: { values } }: RawColumn, spans: readonly RowRange[]): boolean {
  const rises = ([start, end]: RowRange): boolean =>
    values.subarray(start + 1, end).every((value, k) => value > values[start + k]!);
  const restarts = spans.filter(([start]) => values[start]! < values[start - 1]!).length;
  return spans.every(rises) && restarts >= (spans.length - 1) / 2;
}

/** Whether each file of a folder seems to hold one patient's rows, as against a month's or a site's. */
export function hasFilePerPatient(
  files: NonNullable<RawTable["files"]>,
  columns: readonly RawColumn[],
): boolean {
  const rows = columns[0]!.numbers.values.length;
  const spans = files
    .map(({ start }, at): RowRange => [start, files[at + 1]?.start ?? rows])
    .filter(([start, end]) => end - start > 1);
  if (spans.length < FEWEST_FILES) return false;
  const named = (pattern: RegExp): RawColumn[] => columns.filter(({ name }) => pattern.test(wordsOf(name)));
  const personal = named(PERSONAL_COLUMN).filter(({ numbers }) => numbers.usable + numbers.unreadable > 0);
  if (personal.length > 0) return personal.some((column) => isConstantByFile(column, spans));
  return (
    files.every(({ name }) => PERSONAL_FILE.test(name)) ||
    named(CLOCK_COLUMN).some((column) => restartsByFile(column, spans)) ||
    columns.filter((column) => isConstantByFile(column, spans)).length > 2
  );
}
