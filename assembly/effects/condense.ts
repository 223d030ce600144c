import { addGram, BATCH, mirrorLower } from "../gram";
import { addScaled, get, getInt, put, rowOf } from "../vector";
import { copyScaled } from "./products";

/** Writes rows with the sums of products in `gram` and the gaps of `pattern`. Returns where they end. */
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
 * Writes weighted rows for EM, and returns their number. Rows end with a 1, and those with the same gaps are
 * neighbours, from `starts[g]` up to `starts[g + 1]`. EM needs only each pattern's sums of products, so the
 * many rows of a common pattern become the few of their Cholesky factor.
 */
export function condense(
  target: usize,
  scratch: usize,
  rows: usize,
  weights: usize,
  starts: usize,
  patterns: i32,
  features: i32,
  width: i32,
): i32 {
  const gram = rowOf(scratch, BATCH, width);
  let next = target;
  for (let g = 0; g < patterns; g++) {
    const first = getInt(starts, g);
    const end = getInt(starts, g + 1);
    const common = end - first > 2 * width;
    if (common) memory.fill(gram, 0, 8 * width * width);
    let held = 0;
    for (let i = first; i < end; i++) {
      if (get(weights, i) === 0) continue;
      copyScaled(
        common ? rowOf(scratch, held, width) : next,
        rowOf(rows, i, width),
        sqrt(get(weights, i)),
        width,
      );
      if (!common) next = rowOf(next, 1, width);
      else if (++held === BATCH) {
        addGram(gram, scratch, held, width);
        held = 0;
      }
    }
    if (!common) continue;
    // A gap's NaN reaches only its own row and column, which no pivot takes.
    addGram(gram, scratch, held, width);
    mirrorLower(gram, width);
    next = writeRoots(next, gram, rowOf(rows, first, width), features, width);
  }
  return <i32>((next - target) / (8 * width));
}
