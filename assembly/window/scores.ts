import { CHUNK } from "../layout";
import { get, getInt, put, putInt, rowOf } from "../vector";
import { isGiven, rowAt } from "./rows";

/** Level codes that stand for the covariate's own value, and for whether it was measured. */
const NUMBER = -1;
const MEASURED = -2;

/**
 * A task: turns episodes into standardised rows, as `standardize` in src/estimator/scales.ts does one. A
 * feature has its column and level in `sources`, and its mean, spread, floor and ceiling in `scales`. A row
 * has a 1 at `oneAt`, and is marked in `hasOutlier` if a value is past its fences, or was clipped to
 * `farthest`.
 */
export function scoreRows(
  chunk: i32,
  _scratch: usize,
  rows: usize,
  hasOutlier: usize,
  width: i32,
  oneAt: i32,
  sources: usize,
  scales: usize,
  features: i32,
  farthest: f64,
  values: usize,
  columns: i32,
  places: usize,
  count: i32,
): void {
  for (let i = chunk * CHUNK; i < min(count, (chunk + 1) * CHUNK); i++) {
    const episode = rowAt(values, columns, places, i);
    const row = rowOf(rows, i, width);
    let isOutlier = false;
    for (let j = 0, scale = scales; j < features; j++, scale += 32) {
      const level = getInt(sources, 2 * j + 1);
      let value = get(episode, getInt(sources, 2 * j));
      if (level === MEASURED) value = f64(isGiven(value));
      let score: f64 = 0;
      if (!isGiven(value)) score = NaN;
      else if (get(scale, 1) !== 0) {
        if (level > NUMBER) value = f64(value === level);
        score = (value - get(scale, 0)) / get(scale, 1);
        if (value < get(scale, 2) || value > get(scale, 3) || abs(score) > farthest) {
          isOutlier = true;
          score = min(farthest, max(-farthest, score));
        }
      }
      put(row, j, score);
    }
    for (let j = features; j < width; j++) put(row, j, f64(j === oneAt));
    putInt(hasOutlier, i, i32(isOutlier));
  }
}
