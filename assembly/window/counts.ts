import { get, getInt, putInt } from "../vector";
import { isGiven, rowAt } from "./rows";

/**
 * A task: adds (`sign` 1) or removes (-1) rows in the counts of column c. The column after the last is the
 * outcome. Each column has five `rules`: its floor, its ceiling, the values of its two classes (NaN if its
 * levels are its classes), and the index of its first bit set in `sets`, each of which is `words` long. The
 * first set holds the rows that have the column, and a set for each class follows. Only rows with an outcome
 * enter the sets. `tallies` count each column's values and its outliers.
 */
export function countRows(
  c: i32,
  _scratch: usize,
  sets: usize,
  words: i32,
  tallies: usize,
  rules: usize,
  slots: usize,
  outcomes: usize,
  sign: i32,
  values: usize,
  columns: i32,
  places: usize,
  count: i32,
): void {
  const rule = rules + 40 * c;
  const having = sets + 4 * <i32>get(rule, 4) * words;
  const hasLevels = isNaN(get(rule, 2));
  let given = 0;
  let outliers = 0;
  for (let i = 0; i < count; i++) {
    const value = c < columns ? get(rowAt(values, columns, places, i), c) : get(outcomes, i);
    given += i32(isGiven(value));
    if (value < get(rule, 0) || value > get(rule, 1)) outliers += i32(isGiven(value));
    const word = getInt(slots, i) >> 5;
    const bit = (i32(isGiven(value)) & i32(isGiven(get(outcomes, i)))) << getInt(slots, i);
    putInt(having, word, getInt(having, word) ^ bit);
    if (!(hasLevels || value === get(rule, 2) || value === get(rule, 3)) || bit === 0) continue;
    const own = word + words * (1 + (hasLevels ? <i32>value : i32(value !== get(rule, 2))));
    putInt(having, own, getInt(having, own) ^ bit);
  }
  putInt(tallies, 2 * c, getInt(tallies, 2 * c) + sign * given);
  putInt(tallies, 2 * c + 1, getInt(tallies, 2 * c + 1) + sign * outliers);
}
