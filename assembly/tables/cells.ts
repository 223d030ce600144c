import { put, putInt } from "../vector";

/** A double holds a whole number of this many digits exactly, so one division rounds as `Number` does. */
const MOST_DIGITS = 15;
const POWERS = memory.data<f64>([
  1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14,
]);
/** `String` spells anything smaller with an exponent. */
const SMALLEST: f64 = 1e-6;
const MINUS = 45;
const POINT = 46;
const ZERO = 48;

function codeAt(codes: usize, at: i32): i32 {
  return load<u16>(codes + 2 * at);
}

/**
 * Parses a line of UTF-16 into `values`, and writes where each cell ends to `ends`. A cell gives its number
 * if `String` would spell that number the same way, NaN if it is empty, and otherwise Infinity. Returns how
 * many cells gave Infinity, or -1 if the line has no number or does not have `width` cells.
 */
export function scanCells(
  values: usize,
  ends: usize,
  codes: usize,
  length: i32,
  delimiter: i32,
  width: i32,
): i32 {
  store<u16>(codes + 2 * length, delimiter);
  let numbers = 0;
  let empty = 0;
  let column = 0;
  for (let at = 0; at <= length; at++, column++) {
    const start = at;
    const isNegative = i32(codeAt(codes, at) === MINUS) & i32(delimiter !== MINUS);
    const first = at + isNegative;
    let whole: i64 = 0;
    let point = -1;
    let isText = false;
    for (at = first; codeAt(codes, at) !== delimiter; at++) {
      const digit = codeAt(codes, at) - ZERO;
      if (<u32>digit <= 9) whole = 10 * whole + digit;
      else if (digit === POINT - ZERO && point < 0 && at > first) point = at;
      else isText = true;
    }
    putInt(ends, column, at);
    put(values, column, at === start ? NaN : Infinity);
    empty += i32(at === start);
    if (at === first || isText || at - first > MOST_DIGITS) continue;
    if (point >= 0 && codeAt(codes, at - 1) <= ZERO) continue;
    if (point !== first + 1 && at > first + 1 && codeAt(codes, first) === ZERO) continue;
    const size = <f64>whole / load<f64>(POWERS + 8 * (point < 0 ? 0 : at - point - 1));
    if (size < SMALLEST && (size > 0 || isNegative)) continue;
    put(values, column, size * (1 - 2 * isNegative));
    numbers++;
  }
  return column === width && numbers > 0 ? width - numbers - empty : -1;
}
