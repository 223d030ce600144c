const DIGIT_BITS = 11;
const DIGIT_MASK = (1 << DIGIT_BITS) - 1;
const SIGN = 1 << 31;

/** The numbers from 0 to `count` − 1. */
export function allRows(count: number): Uint32Array {
  const rows = new Uint32Array(count);
  for (let i = 0; i < count; i++) rows[i] = i;
  return rows;
}

/** The values of a column at these rows. */
export function gather(column: ArrayLike<number>, rows: Uint32Array): Float64Array {
  const values = new Float64Array(rows.length);
  for (let i = 0; i < rows.length; i++) values[i] = column[rows[i]!]!;
  return values;
}

/**
 * Returns the rows in ascending order of a column; ties keep their order. It is a radix sort on the numbers' bits,
 * because a node sorts several hundred thousand forecasts at each refit, and a comparator is several times slower.
 */
export function sortedBy(column: ArrayLike<number>, rows = allRows(column.length)): Uint32Array {
  const value = new Float64Array(1);
  const words = new Int32Array(value.buffer);
  const [low, high] = [new Int32Array(column.length), new Int32Array(column.length)];
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i]!;
    // Adding 0 turns −0 into 0. Flipping the bits of negative numbers makes the bits sort as the numbers do.
    value[0] = column[row]! + 0;
    const flip = words[1]! >> 31;
    low[row] = words[0]! ^ flip;
    high[row] = words[1]! ^ (flip | SIGN);
  }
  return sortedByWord(high, sortedByWord(low, rows));
}

function sortedByWord(column: Int32Array, rows: Uint32Array): Uint32Array {
  const count = rows.length;
  let [from, to] = [rows.slice(), new Uint32Array(count)];
  let [keys, movedKeys] = [new Int32Array(count), new Int32Array(count)];
  for (let i = 0; i < count; i++) keys[i] = column[rows[i]!]!;
  for (let shift = 0; shift < 32; shift += DIGIT_BITS) {
    const starts = new Uint32Array(DIGIT_MASK + 2);
    for (let i = 0; i < count; i++) starts[((keys[i]! >>> shift) & DIGIT_MASK) + 1]!++;
    if (starts.includes(count)) continue;
    for (let digit = 1; digit < starts.length; digit++) starts[digit]! += starts[digit - 1]!;
    for (let i = 0; i < count; i++) {
      const place = starts[(keys[i]! >>> shift) & DIGIT_MASK]!++;
      to[place] = from[i]!;
      movedKeys[place] = keys[i]!;
    }
    [from, to, keys, movedKeys] = [to, from, movedKeys, keys];
  }
  return from;
}

/** Where the run of values that equal `sorted[start]` ends. */
export function endOfTies(sorted: Float64Array, start: number): number {
  let end = start + 1;
  while (end < sorted.length && sorted[end] === sorted[start]) end++;
  return end;
}
