import { get, getInt, putInt } from "../vector";
import { episodeAt, isGiven } from "./episodes";

/**
 * Counts episodes in (`sign` 1) or out (-1). Each column, and last the outcome, has five `rules`: its floor and
 * ceiling, the values of its two classes, or NaN for those where its levels are its classes, and the first of its
 * `sets`, which are `words` long. That set is of the episodes that have it, and its classes' follow. Only an
 * episode with an outcome enters the sets. `tallies` has two numbers a column: its values, and its wild ones.
 */
export function tallyEpisodes(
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
  for (let i = 0; i < count; i++) {
    const episode = episodeAt(values, columns, places, i);
    const word = sets + 4 * (getInt(slots, i) >> 5);
    const bit = i32(isGiven(get(outcomes, i))) << getInt(slots, i);
    for (let c = 0, rule = rules; c <= columns; c++, rule += 40) {
      const value = c < columns ? get(episode, c) : get(outcomes, i);
      if (!isGiven(value)) continue;
      putInt(tallies, 2 * c, getInt(tallies, 2 * c) + sign);
      if (value < get(rule, 0) || value > get(rule, 1))
        putInt(tallies, 2 * c + 1, getInt(tallies, 2 * c + 1) + sign);
      const having = <i32>get(rule, 4) * words;
      putInt(word, having, getInt(word, having) ^ bit);
      const own = isNaN(get(rule, 2))
        ? <i32>value
        : value === get(rule, 2)
          ? 0
          : value === get(rule, 3)
            ? 1
            : -1;
      if (own >= 0) putInt(word, having + (own + 1) * words, getInt(word, having + (own + 1) * words) ^ bit);
    }
  }
}
