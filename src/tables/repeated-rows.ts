import { hasFractions, type RawColumn } from "./columns/cells.js";
import { holdsTimes, isNamedLikeIdentifier, isNumericTime } from "./columns/column-signs.js";
import { isGap } from "./columns/gaps.js";
import { rangeOf } from "./columns/spread.js";

/** A column with fewer distinct values, or more rows for each, holds groups such as wards, and not patients. */
const FEWEST_PATIENTS = 10;
const MOST_ROWS_EACH = 50;
const FEWEST_UNNAMED = 20;
const SMALLEST_RECORD_NUMBER = 10_000;

function tally(cells: Iterable<unknown>): number[] {
  const counts = new Map<unknown, number>();
  for (const cell of cells) if (!isGap(cell)) counts.set(cell, (counts.get(cell) ?? 0) + 1);
  return [...counts.values()];
}

/** Whether the values run 1, 1, 2, 3, 3 down the table, or are long numbers that lie too far apart to meet by chance. */
function isNumberedByPatient(values: Float64Array, patients: number): boolean {
  const [least, greatest] = rangeOf(values);
  const countsUp = values.every((value, i) => i === 0 || [0, 1].includes(value - values[i - 1]!));
  if (countsUp) return least <= 1 || least > 100;
  const isRounded = values.filter((value) => value % 5 === 0).length > values.length / 2;
  const isSparse = greatest - least > 10 * values.length && patients < 0.7 * values.length;
  return least >= SMALLEST_RECORD_NUMBER && isSparse && !isRounded;
}

/** Whether a column looks like a patient's identifier, and has some of them in more than one row. */
export function repeatsLikeIdentifier({ name, numbers, cells }: RawColumn): boolean {
  const { values, usable, unreadable } = numbers;
  const isNamed = isNamedLikeIdentifier(name);
  const isText = unreadable > 0;
  if (hasFractions(values) || (!isNamed && usable + unreadable < values.length)) return false;
  // One identifier may come as a number in one row, and as text in another.
  const counts = tally(isText ? cells().map((cell) => (isGap(cell) ? cell : String(cell))) : values);
  const rows = counts.reduce((sum, count) => sum + count, 0);
  if (counts.length === rows || rows > MOST_ROWS_EACH * counts.length) return false;
  if (isNamed) return counts.length >= Math.min(FEWEST_PATIENTS, rows / 4) && counts.length > 2;
  if (counts.length < FEWEST_UNNAMED) return false;
  if (isText) return cells().every((cell) => /^\S*\d\S*$/.test(String(cell).trim())) && !holdsTimes(cells());
  if (isNumericTime(name, values)) return false;
  return counts.every((count) => count === counts[0]) || isNumberedByPatient(values, counts.length);
}
