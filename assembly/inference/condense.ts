import { addWeightedRange, copyScaled } from "../products";
import { BATCH, mirrorLower } from "../regression/gram";
import { addScaled, get, getInt, put, putInt, rowOf, shareStart } from "../vector";

/**
 * Writes the rows of a Cholesky factor of `gram`, with NaN at the gaps of `pattern`. Returns the address
 * after them.
 */
function writeRoots(target: usize, gram: usize, pattern: usize, features: i32, width: i32): usize {
  const negligible = 1e-12 * get(gram, features * width + features);
  for (let j = features; j >= 0; j--) {
    const pivot = get(gram, j * width + j);
    if (!(pivot > negligible)) continue;
    copyScaled(target, rowOf(gram, j, width), 1 / sqrt(pivot), width);
    for (let k = 0; k < j; k++) addScaled(rowOf(gram, k, width), target, -get(target, k), width);
    for (let k = 0; k < features; k++) if (isNaN(get(pattern, k))) put(target, k, NaN);
    target = rowOf(target, 1, width);
  }
  return target;
}

/**
 * A task: writes weighted rows for EM. Rows end with a 1, and those with the same gaps are neighbours, from
 * `starts[g]` up to `starts[g + 1]`. EM needs only each pattern's sums of products, so the many rows of a common
 * pattern become the few of their Cholesky factor. A share takes the patterns that start in it, and writes from
 * where their rows are. It notes in `written` the first row that it wrote, and the one after its last.
 */
export function condense(
  share: i32,
  scratch: usize,
  shares: i32,
  target: usize,
  written: usize,
  rows: usize,
  weights: usize,
  starts: usize,
  count: i32,
  features: i32,
  width: i32,
): void {
  const gram = rowOf(scratch, BATCH, width);
  let g = 0;
  while (getInt(starts, g) < shareStart(share, shares, count)) g++;
  putInt(written, 2 * share, getInt(starts, g));
  let next = rowOf(target, getInt(starts, g), width);
  for (const last = shareStart(share + 1, shares, count); getInt(starts, g) < last; g++) {
    const first = getInt(starts, g);
    const end = getInt(starts, g + 1);
    if (end - first > 2 * width) {
      memory.fill(gram, 0, 8 * width * width);
      // A gap's NaN reaches only its own row and column, which no pivot takes.
      addWeightedRange(gram, scratch, rows, first, end, width, weights);
      mirrorLower(gram, width);
      next = writeRoots(next, gram, rowOf(rows, first, width), features, width);
      continue;
    }
    for (let i = first; i < end; i++) {
      if (get(weights, i) === 0) continue;
      copyScaled(next, rowOf(rows, i, width), sqrt(get(weights, i)), width);
      next = rowOf(next, 1, width);
    }
  }
  putInt(written, 2 * share + 1, <i32>((next - target) / (8 * width)));
}
