/** A double holds a whole number of this many digits exactly, so one division rounds as `Number` does. */
const MOST_DIGITS = 15;
const [MINUS, POINT, ZERO] = [45, 46, 48];

/** Reads a cell such as `-12.5` quickly, with no regular expression. Gives NaN for any other spelling. */
export function plainDecimal(cell: string): number {
  const start = cell.charCodeAt(0) === MINUS ? 1 : 0;
  if (cell.length - start > MOST_DIGITS) return Number.NaN;
  let whole = 0;
  let divisor = 0;
  let digits = 0;
  for (let at = start; at < cell.length; at++) {
    const digit = cell.charCodeAt(at) - ZERO;
    if (digit >= 0 && digit <= 9) {
      whole = 10 * whole + digit;
      divisor *= 10;
      digits++;
    } else if (digit === POINT - ZERO && divisor === 0) divisor = 1;
    else return Number.NaN;
  }
  return digits === 0 ? Number.NaN : (start === 1 ? -whole : whole) / (divisor || 1);
}
