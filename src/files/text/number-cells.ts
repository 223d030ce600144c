import type { Cell } from "../../formats/rows/flatten.js";

/** So many digits are a whole number that a double holds exactly, so one division rounds as `Number` does. */
const MOST_DIGITS = 15;
const POWERS = Float64Array.from({ length: MOST_DIGITS }, (_, power) => Number(`1e${power}`));
/** `String` spells anything smaller with an exponent. */
const SMALLEST = 1e-6;
const MINUS = 45;
const POINT = 46;
const ZERO = 48;

/** A line's characters, which are several times quicker to read from here than from a slice of a long text. */
const characters = new Uint16Array(1 << 15);
const bytes = Buffer.from(characters.buffer);

/**
 * Cuts a line with no quotes into `width` cells, or gives null if it has another width, no number or a great length. A cell that
 * `String` would spell just so comes as its number, and an empty one as NaN. So no spelling is lost, and a table
 * of numbers makes no string for each cell.
 */
export function cutNumberCells(line: string, delimiter: number, width: number): Cell[] | null {
  const { length } = line;
  const codes = characters;
  if (length > codes.length) return null;
  bytes.write(line, "utf16le");
  const cells: Cell[] = new Array(width);
  let hasNumber = false;
  let at = 0;
  for (let column = 0; column < width; column++, at++) {
    if (at > length) return null;
    const start = at;
    if (at < length && codes[at] === MINUS) at++;
    const first = at;
    let whole = 0;
    let point = -1;
    for (; at < length; at++) {
      const digit = codes[at]! - ZERO;
      if (digit >>> 0 <= 9) whole = 10 * whole + digit;
      else if (codes[at] === delimiter) break;
      else if (codes[at] === POINT && point < 0 && at > first) point = at;
      else whole = Number.NaN;
    }
    const size = point < 0 || at - first > MOST_DIGITS ? whole : whole / POWERS[at - point - 1]!;
    const isPadded =
      (point >= 0 && codes[at - 1]! <= ZERO) ||
      (codes[first] === ZERO && at > first + 1 && point !== first + 1);
    if (at === start) cells[column] = Number.NaN;
    else if (isPadded || at - first > MOST_DIGITS || !(size >= SMALLEST || (size === 0 && first === start)))
      cells[column] = line.slice(start, at);
    else {
      cells[column] = first > start ? -size : size;
      hasNumber = true;
    }
  }
  return hasNumber && at > length ? cells : null;
}

/** The text that `cutNumberCells` read. */
export function asWritten(cell: Cell): Cell {
  if (typeof cell !== "number") return cell;
  return Number.isNaN(cell) ? "" : String(cell);
}
