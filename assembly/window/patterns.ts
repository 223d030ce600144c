import { get, getInt, putInt, rowOf } from "../vector";
import { isGiven, rowAt } from "./rows";

/** Whether all of so many bytes are the same. */
function isAlike(marks: usize, count: i32): bool {
  const first = v128.load8_splat(marks);
  let at = 0;
  while (at + 16 <= count && !v128.any_true(v128.xor(v128.load(marks + at), first))) at += 16;
  while (at < count && load<u8>(marks + at) === load<u8>(marks)) at++;
  return at === count;
}

/**
 * Sorts episodes by their gaps in the columns that `order` lists, gaps first, and otherwise leaves their order.
 * Writes their `ranks`, and where each pattern `starts`, with `count` at the end. Returns the number of patterns.
 * The scratch has a word and a byte for each episode, and a byte for each of its values.
 */
export function sortByPattern(
  ranks: usize,
  starts: usize,
  scratch: usize,
  order: usize,
  values: usize,
  columns: i32,
  places: usize,
  count: i32,
): i32 {
  const having = scratch;
  const differs = having + 4 * count;
  const marks = differs + count;
  for (let i = 0; i < count; i++) {
    const episode = rowAt(values, columns, places, i);
    for (let c = 0; c < columns; c++) store<u8>(marks + c * count + i, isGiven(get(episode, c)));
    putInt(ranks, i, i);
    store<u8>(differs + i, i === 0);
  }
  for (let a = columns - 1; a >= 0; a--) {
    const own = marks + getInt(order, a) * count;
    if (isAlike(own, count)) continue;
    let lacking = 0;
    for (let at = 0; at < count; at++) {
      const i = getInt(ranks, at);
      putInt(ranks, lacking, i);
      putInt(having, at - lacking, i);
      lacking += 1 - <i32>load<u8>(own + i);
    }
    for (let at = lacking; at < count; at++) putInt(ranks, at, getInt(having, at - lacking));
  }
  for (let own = marks; own < marks + columns * count; own += count) {
    if (isAlike(own, count)) continue;
    for (let at = 1; at < count; at++) {
      const change = load<u8>(own + getInt(ranks, at)) ^ load<u8>(own + getInt(ranks, at - 1));
      store<u8>(differs + at, load<u8>(differs + at) | change);
    }
  }
  let patterns = 0;
  for (let at = 0; at < count; at++) if (load<u8>(differs + at)) putInt(starts, patterns++, at);
  putInt(starts, patterns, count);
  return patterns;
}

/** Writes the feature of each gap, row by row, and where each row's gaps end, counted from `before`. Returns their number. */
export function listCells(
  cells: usize,
  ends: usize,
  before: i32,
  rows: usize,
  count: i32,
  features: i32,
  width: i32,
): i32 {
  let cell = 0;
  for (let i = 0; i < count; i++) {
    const row = rowOf(rows, i, width);
    for (let j = 0; j < features; j++) {
      putInt(cells, cell, j);
      cell += i32(isNaN(get(row, j)));
    }
    putInt(ends, i, before + cell);
  }
  return cell;
}

/** From what `listCells` wrote: the rows that lack each feature in turn, and in `lastOf` where each feature's rows end. */
export function listLacking(
  lacking: usize,
  lastOf: usize,
  cells: usize,
  ends: usize,
  count: i32,
  features: i32,
): void {
  const total = count > 0 ? getInt(ends, count - 1) : 0;
  for (let cell = 0; cell < total; cell++)
    putInt(lastOf, getInt(cells, cell), getInt(lastOf, getInt(cells, cell)) + 1);
  for (let j = 0, start = 0; j < features; j++) {
    const size = getInt(lastOf, j);
    putInt(lastOf, j, start);
    start += size;
  }
  for (let i = 0, cell = 0; i < count; i++) {
    for (; cell < getInt(ends, i); cell++) {
      const j = getInt(cells, cell);
      putInt(lacking, getInt(lastOf, j), i);
      putInt(lastOf, j, getInt(lastOf, j) + 1);
    }
  }
}
