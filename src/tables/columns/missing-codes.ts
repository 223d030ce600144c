import { rangeOf } from "./cells.js";

/** 7 to 9, 66, 97, 888, 998, 999.9 and their like, with either sign, and -1 to -9. */
const CODE_SHAPE = /^(?:-[1-9]|[789]|-?(?:([5-9])\1+|9+[0-8]|9+\.9+))$/;
/** Any other whole number may be a code once this many patients have it, and it is then nobody's own value. */
const REPEATED = 3;
const FEWEST_DISTINCT = 5;
/** A gap this many times as wide as the other values' range sets off even a number of no telling shape. */
const WIDTHS_AWAY = 3;

interface Tally {
  readonly value: number;
  count: number;
}

export const hasCodeShape = (value: number): boolean => CODE_SHAPE.test(String(value));

function tallyInOrder(values: Float64Array): Tally[] {
  const tallies: Tally[] = [];
  for (const value of values.toSorted()) {
    if (Number.isNaN(value)) break;
    if (tallies.at(-1)?.value === value) tallies.at(-1)!.count++;
    else tallies.push({ value, count: 1 });
  }
  return tallies;
}

/** Whether `candidate`, which lies outside the range of `rest`, is too far from it to be a measurement. */
function isFar({ value, count }: Tally, rest: readonly Tally[], isLowest: boolean): boolean {
  const [least, greatest] = [rest[0]!.value, rest.at(-1)!.value];
  const gap = Math.max(least - value, value - greatest);
  const width = greatest - least;
  if (!hasCodeShape(value)) return gap > WIDTHS_AWAY * width && rest.length >= FEWEST_DISTINCT;
  if (value < 0 && least >= 0) {
    // A -1 beside many zeros may be the low end of a short scale.
    const isRare = count < rest.reduce((sum, other) => sum + other.count, 0) / 20;
    return gap > 1 || (isLowest && (width >= FEWEST_DISTINCT || isRare));
  }
  return gap > 2 && gap > (count >= REPEATED ? width / 3 : width);
}

/** The values that lie far from a column's others and look like codes for "missing", such as -99 or 888. */
export function findMissingCodes(values: Float64Array): number[] {
  const mayBeCode = (end: number): boolean => Number.isInteger(end) || hasCodeShape(end);
  if (!rangeOf(values).some(mayBeCode)) return [];
  const tallies = tallyInOrder(values);
  let from = tallies.findIndex(({ value }) => !hasCodeShape(value));
  let to = tallies.findLastIndex(({ value }) => !hasCodeShape(value)) + 1;
  if (to - from < 2) return [];
  const isSetOff = (at: number, rest: readonly Tally[]): boolean =>
    Number.isInteger(tallies[at]!.value) &&
    tallies[at]!.count >= REPEATED &&
    isFar(tallies[at]!, rest, false);
  if (isSetOff(from, tallies.slice(from + 1, to))) from++;
  else while (from > 0 && !isFar(tallies[from - 1]!, tallies.slice(from, to), from === 1)) from--;
  if (isSetOff(to - 1, tallies.slice(from, to - 1))) to--;
  else while (to < tallies.length && !isFar(tallies[to]!, tallies.slice(from, to), false)) to++;
  return [...tallies.slice(0, from), ...tallies.slice(to)].map(({ value }) => value);
}
