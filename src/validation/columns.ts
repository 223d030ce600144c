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
  const words = new Int32Array(gather(column, rows).buffer);
  for (let i = 0; i < words.length; i += 2) {
    // With these bits flipped, the bits sort as the numbers do. −0 is taken as 0.
    const flip = words[i + 1] === SIGN && words[i] === 0 ? 0 : words[i + 1]! >> 31;
    words[i]! ^= flip;
    words[i + 1] = flip ? ~words[i + 1]! : words[i + 1]! | SIGN;
  }
  const places = sortedByWord(words, 1, sortedByWord(words, 0, allRows(rows.length)));
  for (let i = 0; i < places.length; i++) places[i] = rows[places[i]!]!;
  return places;
}

/** Sorts by the low or the high word of each number. It may reuse `places`. */
function sortedByWord(words: Int32Array, word: 0 | 1, places: Uint32Array): Uint32Array {
  const count = places.length;
  let [from, to]: [Uint32Array, Uint32Array] = [places, new Uint32Array(count)];
  let [keys, movedKeys] = [new Int32Array(count), new Int32Array(count)];
  let varying = 0;
  for (let i = 0; i < count; i++) {
    keys[i] = words[2 * places[i]! + word]!;
    varying |= keys[i]! ^ keys[0]!;
  }
  for (let shift = 0; shift < 32; shift += DIGIT_BITS) {
    if (((varying >>> shift) & DIGIT_MASK) === 0) continue;
    moveByDigit(shift, keys, from, movedKeys, to);
    [from, to, keys, movedKeys] = [to, from, movedKeys, keys];
  }
  return from;
}

function moveByDigit(
  shift: number,
  keys: Int32Array,
  from: Uint32Array,
  movedKeys: Int32Array,
  to: Uint32Array,
): void {
  const starts = new Int32Array(DIGIT_MASK + 2);
  for (let i = 0; i < keys.length; i++) starts[((keys[i]! >>> shift) & DIGIT_MASK) + 1]!++;
  for (let digit = 1; digit < starts.length; digit++) starts[digit]! += starts[digit - 1]!;
  for (let i = 0; i < keys.length; i++) {
    const place = starts[(keys[i]! >>> shift) & DIGIT_MASK]!++;
    to[place] = from[i]!;
    movedKeys[place] = keys[i]!;
  }
}

/** Returns the rows whose flag is 0, then the others, each in their order. */
export function zerosFirst(flags: ArrayLike<number>, rows: Uint32Array): Uint32Array {
  const ordered = new Uint32Array(rows.length);
  let next = 0;
  for (let i = 0; i < rows.length; i++) if (flags[rows[i]!] === 0) ordered[next++] = rows[i]!;
  for (let i = 0; i < rows.length; i++) if (flags[rows[i]!] !== 0) ordered[next++] = rows[i]!;
  return ordered;
}

export function sumOf(values: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i]!;
  return sum;
}

/** Where the run of values that equal `sorted[start]` ends. */
export function endOfTies(sorted: Float64Array, start: number): number {
  let end = start + 1;
  while (end < sorted.length && sorted[end] === sorted[start]) end++;
  return end;
}
