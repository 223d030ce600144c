import { get, getInt, putInt } from "../vector";
import { isGiven, rowAt } from "./rows";

/**
 * A task: counts episodes in (`sign` 1) or out (-1) of column c, or after the last column of the outcome. Each has
 * five `rules`: its floor and ceiling, the values of its two classes, or NaN for those where its levels are its
 * classes, and the first of its `sets`, which are `words` long. That set is of the episodes that have it, and its
 * classes' follow. Only an episode with an outcome enters the sets. `tallies` count its values, and its wild ones.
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
  let wild = 0;
  for (let i = 0; i < count; i++) {
    const value = c < columns ? get(rowAt(values, columns, places, i), c) : get(outcomes, i);
    given += i32(isGiven(value));
    if (value < get(rule, 0) || value > get(rule, 1)) wild += i32(isGiven(value));
    const word = getInt(slots, i) >> 5;
    const bit = (i32(isGiven(value)) & i32(isGiven(get(outcomes, i)))) << getInt(slots, i);
    putInt(having, word, getInt(having, word) ^ bit);
    if (!(hasLevels || value === get(rule, 2) || value === get(rule, 3)) || bit === 0) continue;
    const own = word + words * (1 + (hasLevels ? <i32>value : i32(value !== get(rule, 2))));
    putInt(having, own, getInt(having, own) ^ bit);
  }
  putInt(tallies, 2 * c, getInt(tallies, 2 * c) + sign * given);
  putInt(tallies, 2 * c + 1, getInt(tallies, 2 * c + 1) + sign * wild);
}
