import { dot, get, getFloat, getInt, putFloat, putInt, rowOf } from "../vector";
import { bell, seedChance } from "./chance";
import { COLUMN, COUNT, DENSITY, DONORS, FIRST, INDEX, JITTER, LOWEST, OWN_VALUE, SIZE } from "./column";
import { entryOf } from "./matching";

/** The bits of a float, as a whole number that sorts as the float does. */
function rankOf(pair: usize): u32 {
  const bits = load<i32>(pair);
  return <u32>(bits ^ ((bits >> 31) | 0x80000000));
}

/** A radix sort by the leading 24 bits of the expected value. The scratch holds 1 KiB and the donors. */
function sortDonors(donors: usize, count: i32, scratch: usize): void {
  let from = donors;
  let to = scratch + 1024;
  for (let shift: u32 = 8; shift < 32; shift += 8) {
    const end = from + 8 * count;
    memory.fill(scratch, 0, 1024);
    for (let at = from; at < end; at += 8) {
      const digit = (rankOf(at) >> shift) & 255;
      putInt(scratch, digit, getInt(scratch, digit) + 1);
    }
    for (let digit = 0, total = 0; digit < 256; digit++) {
      const size = getInt(scratch, digit);
      putInt(scratch, digit, total);
      total += size;
    }
    for (let at = from; at < end; at += 8) {
      const digit = (rankOf(at) >> shift) & 255;
      const place = getInt(scratch, digit);
      store<u64>(to + 8 * place, load<u64>(at));
      putInt(scratch, digit, place + 1);
    }
    const sorted = to;
    to = from;
    from = sorted;
  }
  memory.copy(donors, from, 8 * count);
}

/** A search of a long list from its ends would miss the cache at most of its steps. */
export function indexDonors(columns: usize, columnCount: i32): void {
  for (let column = columns; column < columns + COLUMN * columnCount; column += COLUMN) {
    const donors = load<usize>(column, DONORS);
    const count = load<i32>(column, COUNT);
    if (load<i32>(column, SIZE) > 1 || count === 0) continue;
    const lowest = getFloat(donors, 0);
    store<f32>(column, lowest, LOWEST);
    store<f32>(
      column,
      <f32>(count >> 2) / max<f32>(1e-9, getFloat(donors, 2 * (count - 1)) - lowest),
      DENSITY,
    );
    const index = load<usize>(column, INDEX);
    let entry = 0;
    for (let d = 0; d < count; d++) {
      for (const own = entryOf(column, getFloat(donors, 2 * d)); entry <= own; entry++)
        putInt(index, entry, d);
    }
    for (; entry <= (count >> 2) + 1; entry++) putInt(index, entry, count);
  }
}

/** Makes each row a donor of the columns that it has, as often as the resample took it. */
export function listDonors(
  columns: usize,
  scratch: usize,
  columnCount: i32,
  filled: usize,
  rows: usize,
  hashes: usize,
  taken: usize,
  count: i32,
  width: i32,
  expectations: usize,
  seed: u32,
): void {
  const end = columns + COLUMN * columnCount;
  for (let i = 0; i < count; i++) {
    const times = <i32>get(taken, i);
    if (times === 0) continue;
    const row = rowOf(filled, i, width);
    seedChance(getInt(hashes, i), seed);
    for (let column = columns; column < end; column += COLUMN) {
      const first = load<i32>(column, FIRST);
      if (isNaN(get(rowOf(rows, i, width), first))) continue;
      const size = load<i32>(column, SIZE);
      const donor = load<usize>(column, DONORS) + 8 * size * load<i32>(column, COUNT);
      for (let a = 0; a < size; a++) {
        const expected = dot(rowOf(expectations, first + a, width), row, width);
        const place = <f32>(expected + JITTER * bell());
        const gift = <f32>(get(row, first + a) - (load<i32>(column, OWN_VALUE) ? 0 : expected));
        for (let copy = 0; copy < times; copy++) {
          putFloat(donor, 2 * (copy * size + a), place);
          putFloat(donor, 2 * (copy * size + a) + 1, gift);
        }
      }
      store<i32>(column, load<i32>(column, COUNT) + times, COUNT);
    }
  }
  for (let column = columns; column < end; column += COLUMN) {
    if (load<i32>(column, SIZE) === 1)
      sortDonors(load<usize>(column, DONORS), load<i32>(column, COUNT), scratch);
  }
  indexDonors(columns, columnCount);
}
