// Byte offsets in a column with gaps. src/estimator/inference/draws/donor-lists.ts writes the first nine
// words. Each donor has a pair of 32-bit floats for each of the column's features: the expected value, and
// its "gift". The gift is the donor's residual, or where the column has levels or two values, the donor's own
// value.
import { getInt } from "../vector";

export const FIRST = 0;
export const SIZE = 4;
export const OWN_VALUE = 8;
export const POOL = 12;
export const DONORS = 16;
export const COUNT = 20;
/** Entry e of the index is the first donor whose expected value is at least LOWEST + e/DENSITY. */
export const INDEX = 24;
/** The rows that lack the column, in order, and their number. */
export const LACKING = 28;
export const GAPS = 32;
export const LOWEST = 36;
export const DENSITY = 40;
export const COLUMN = 44;

/** Without this much noise, all gaps with one expected value would share the same few of its many donors. */
export const JITTER = 1e-3;

/** The address of the first row at or after `row`, in the list of those that lack the column. */
export function lackingFrom(column: usize, row: i32): usize {
  let at = load<usize>(column, LACKING);
  for (let left = load<i32>(column, GAPS); left > 0; ) {
    const half = left >> 1;
    const isBefore = getInt(at, half) < row;
    if (isBefore) at += 4 * (half + 1);
    left = isBefore ? left - half - 1 : half;
  }
  return at;
}
