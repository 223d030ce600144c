import { workspace } from "../../estimator/native/workspace.js";
import type { Numbers } from "./cells.js";

/**
 * The usual codes for "missing": -1 to -9, 7 to 9, and with either sign 66, 97, 888, 998, 999.9 and their
 * like.
 */
const CODE_SHAPE = /^(?:-[1-9]|[789]|-?(?:([5-9])\1+|9+[5-8]|9+\.9+))$/;
/** Any other whole number may be a code once this many rows have it. It is then safe to quote, too. */
const REPEATED = 3;
const FEWEST_DISTINCT = 4;
const EACH_END = 12;
/** A repeated number of any shape is a code if it lies this many times the other values' range from them. */
const WIDTHS_AWAY = 3;

interface ValueCount {
  readonly value: number;
  count: number;
}

export const hasCodeShape = (value: number): boolean => CODE_SHAPE.test(String(value));

/** The lowest and the highest distinct values in order, found in one pass and with no sorting. */
function tallyEnds(values: Float64Array): ValueCount[] {
  const ends: ValueCount[] = [];
  let innerLow = Infinity;
  let innerHigh = -Infinity;
  const { kernel } = workspace();
  const copy = workspace().doubles(values).byteOffset;
  const nextEnd = (from: number): number =>
    kernel.nextOutside(copy, from, values.length, innerLow, innerHigh);
  for (let i = nextEnd(0); i < values.length; i = nextEnd(i + 1)) {
    const value = values[i]!;
    let at = 0;
    while (at < ends.length && ends[at]!.value < value) at++;
    if (ends[at]?.value === value) ends[at]!.count++;
    else ends.splice(at, 0, { value, count: 1 });
    if (ends.length <= 2 * EACH_END) continue;
    ends.splice(EACH_END, 1);
    innerLow = ends[EACH_END - 1]!.value;
    innerHigh = ends[EACH_END]!.value;
  }
  return ends;
}

/** The values that lie far from a column's others and look like codes for "missing", such as -99 or 888. */
export function findMissingCodes({ values, usable }: Numbers): number[] {
  const ends = workspace().scoped(() => tallyEnds(values));
  let from = ends.findIndex(({ value }) => !hasCodeShape(value));
  let to = ends.findLastIndex(({ value }) => !hasCodeShape(value)) + 1;
  if (to - from < 2) return [];

  /** Whether `ends[at]` is a code, beside the values from `ends[first]` to `ends[last]`. */
  function isCode(at: number, first: number, last: number): boolean {
    const { value, count } = ends[at]!;
    const [least, greatest] = [ends[first]!.value, ends[last]!.value];
    const [gap, width] = [Math.max(least - value, value - greatest), greatest - least];
    if (!hasCodeShape(value)) {
      const isRepeated = Number.isInteger(value) && count >= REPEATED && last - first >= FEWEST_DISTINCT;
      return isRepeated && (gap > WIDTHS_AWAY * width || (value < 0 && least >= 0 && gap > 2));
    }
    // A -1 beside many zeros may be the low end of a short scale.
    if (value < 0 && least >= 0)
      return gap > 1 || (at === 0 && (width > FEWEST_DISTINCT || count < usable / 20));
    return gap > 2 && gap > (count >= REPEATED ? width / 3 : width);
  }

  if (isCode(from, from + 1, to - 1)) from++;
  else while (from > 0 && !isCode(from - 1, from, to - 1)) from--;
  if (to - from >= 2 && isCode(to - 1, from, to - 2)) to--;
  else while (to < ends.length && !isCode(to, from, to - 1)) to++;
  return [...ends.slice(0, from), ...ends.slice(to)].map(({ value }) => value);
}
