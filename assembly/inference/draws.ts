// `rows` have NaN for a gap and end with a 1, and `filled` are their copies with none.
import {
  beginRows,
  factorGaps,
  fillGaps,
  findGaps,
  gapCount,
  gaps,
  pull,
  pullGaps,
} from "../imputation/gaps";
import { CHUNK } from "../layout";
import { copyScaled } from "../products";
import { get, getInt, put, rowOf } from "../vector";
import { bell, chanceOf } from "./random";

/** A task: fills each row's gaps with a draw from the Gaussian. */
export function drawGaps(
  chunk: i32,
  scratch: usize,
  filled: usize,
  rows: usize,
  hashes: usize,
  count: i32,
  features: i32,
  width: i32,
  order: usize,
  mean: usize,
  precision: usize,
  seed: u32,
): void {
  const x = beginRows(scratch, width, order);
  for (let i = chunk * CHUNK; i < min(count, (chunk + 1) * CHUNK); i++) {
    const row = rowOf(rows, i, width);
    copyScaled(rowOf(filled, i, width), row, 1, width);
    if (findGaps(x, row, 1, features, width, mean)) factorGaps(precision, width);
    if (gapCount === 0) continue;
    pullGaps(x, precision, width);
    for (let a = 0; a < gapCount; a++)
      put(pull, a, get(pull, a) + bell(chanceOf(getInt(hashes, i), seed + a)));
    fillGaps(x);
    for (let a = 0; a < gapCount; a++) {
      const j = getInt(gaps, a);
      put(rowOf(filled, i, width), j, get(x, j) + get(mean, j));
    }
  }
}
