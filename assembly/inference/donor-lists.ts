import { dotRows } from "../imputation/four-rows";
import { CHUNK } from "../layout";
import { get, getFloat, getInt, putFloat, putInt, rowOf } from "../vector";
import {
  COLUMN,
  COUNT,
  DENSITY,
  DONORS,
  FIRST,
  INDEX,
  JITTER,
  LOWEST,
  lackingFrom,
  OWN_VALUE,
  SIZE,
} from "./column";
import { entryOf } from "./matching";
import { bell, chanceOf } from "./random";

/**
 * A task: writes each row's expected value and gift (see column.ts) at the row's own place in each column's
 * list. A row that is no donor gets NaN: one that was not `taken`, or one that lacks the column, unless
 * `gapsAreDonors`.
 */
export function writeDonorValues(
  chunk: i32,
  scratch: usize,
  columns: usize,
  columnCount: i32,
  filled: usize,
  hashes: usize,
  taken: usize,
  count: i32,
  width: i32,
  expectations: usize,
  seed: u32,
  gapsAreDonors: bool,
): void {
  const products = scratch + 4 * CHUNK;
  const start = chunk * CHUNK;
  const end = min(count, start + CHUNK);
  for (let column = columns; column < columns + COLUMN * columnCount; column += COLUMN) {
    const first = load<i32>(column, FIRST);
    const size = load<i32>(column, SIZE);
    const list = load<usize>(column, DONORS);
    for (let i = start; i < end; i++) putFloat(list, 2 * size * i, 0);
    const lackingEnd: usize = gapsAreDonors ? 0 : lackingFrom(column, end);
    for (let at = lackingFrom(column, start); at < lackingEnd; at += 4)
      putFloat(list, 2 * size * load<i32>(at), NaN);
    let givers = 0;
    for (let i = start; i < end; i++) {
      putInt(scratch, givers, i);
      givers += i32(getFloat(list, 2 * size * i) === 0) & i32(get(taken, i) > 0);
      putFloat(list, 2 * size * i, NaN);
    }
    const errorShare: f64 = load<i32>(column, OWN_VALUE) ? 0 : 1;
    for (let a = 0; a < size; a++) {
      dotRows(products, rowOf(expectations, first + a, width), filled, scratch, givers, width);
      for (let giver = 0; giver < givers; giver++) {
        const i = getInt(scratch, giver);
        const row = rowOf(filled, i, width);
        const expected = get(products, giver);
        const jitter = JITTER * bell(chanceOf(getInt(hashes, i), seed + first + a));
        putFloat(list, 2 * (size * i + a), <f32>(expected + jitter));
        putFloat(list, 2 * (size * i + a) + 1, <f32>(get(row, first + a) - errorShare * expected));
      }
    }
  }
}

/** The bits of a float, as a whole number that sorts as the float does. */
function rankOf(pair: usize): u32 {
  const bits = load<i32>(pair);
  return <u32>(bits ^ ((bits >> 31) | 0x80000000));
}

/** A radix sort by the leading 24 bits of the expected value, in three passes. `tallies` has room for 3 KiB. */
function sortDonors(to: usize, from: usize, count: i32, tallies: usize): void {
  memory.fill(tallies, 0, 3072);
  for (let at = from; at < from + 8 * count; at += 8) {
    const rank = rankOf(at);
    for (let pass = 0; pass < 3; pass++) {
      const digit = 256 * pass + ((rank >> (8 * pass + 8)) & 255);
      putInt(tallies, digit, getInt(tallies, digit) + 1);
    }
  }
  for (let shift: u32 = 8; shift < 32; shift += 8, tallies += 1024) {
    for (let digit = 0, total = 0; digit < 256; digit++) {
      const size = getInt(tallies, digit);
      putInt(tallies, digit, total);
      total += size;
    }
    for (let at = from; at < from + 8 * count; at += 8) {
      const digit = (rankOf(at) >> shift) & 255;
      const place = getInt(tallies, digit);
      store<u64>(to + 8 * place, load<u64>(at));
      putInt(tallies, digit, place + 1);
    }
    const sorted = to;
    to = from;
    from = sorted;
  }
}

/**
 * Builds an index of a column's sorted donors, as a binary search of the whole list would miss the cache at
 * most steps.
 */
export function indexDonors(column: usize): void {
  const donors = load<usize>(column, DONORS);
  const count = load<i32>(column, COUNT);
  if (load<i32>(column, SIZE) > 1 || count === 0) return;
  const lowest = getFloat(donors, 0);
  store<f32>(column, lowest, LOWEST);
  store<f32>(column, <f32>(count >> 2) / max<f32>(1e-9, getFloat(donors, 2 * (count - 1)) - lowest), DENSITY);
  const index = load<usize>(column, INDEX);
  const entries = (count >> 2) + 2;
  memory.fill(index, 0, 4 * entries);
  for (let d = 0; d < count; d++) putInt(index, entryOf(column, getFloat(donors, 2 * d)) + 1, d + 1);
  for (let entry = 1; entry < entries; entry++)
    putInt(index, entry, max(getInt(index, entry), getInt(index, entry - 1)));
}

/**
 * A task: turns what `writeDonorValues` wrote for column c into its donor list, with each row as often as it was
 * `taken`.
 */
export function listDonors(c: i32, scratch: usize, columns: usize, taken: usize, count: i32): void {
  const column = columns + COLUMN * c;
  const list = load<usize>(column, DONORS);
  const bytes: usize = 8 * load<i32>(column, SIZE);
  const copies = scratch + 3072;
  let next = copies;
  for (let i = 0, offer = list; i < count; i++, offer += bytes) {
    const times = <usize>(<i32>get(taken, i) & -i32(!isNaN(load<f32>(offer))));
    // The donor is written three times whatever `times` is, as a branch on `times` would be unpredictable.
    v128.store(next, v128.load64_splat(offer));
    store<u64>(next, load<u64>(offer), 16);
    if (times > 3 || bytes > 8) {
      for (let at: usize = 0; at < times * bytes; at += 8)
        store<u64>(next + at, load<u64>(offer + (at % bytes)));
    }
    next += times * bytes;
  }
  const donors = <i32>((next - copies) / bytes);
  store<i32>(column, donors, COUNT);
  if (bytes > 8) memory.copy(list, copies, next - copies);
  else sortDonors(list, copies, donors, scratch);
  indexDonors(column);
}
