import { basisOf } from "./bends";
import { addGram, BATCH } from "./gram";
import { CHUNK } from "./layout";
import { addScaled, dot, get, getInt, put, putFloat, putInt, quad, rowOf } from "./vector";

/** Gauss-Jordan elimination in place. Row a has its pivot in column `pivots[a]`. */
export function invert(matrix: usize, pivots: usize, size: i32, width: i32): void {
  for (let a = 0; a < size; a++) {
    const row = rowOf(matrix, a, width);
    const column = getInt(pivots, a);
    const reciprocal = 1 / get(row, column);
    for (let j = 0; j < width; j++) put(row, j, get(row, j) * reciprocal);
    // With this in the pivot's place, eliminating leaves the inverse's entry in the pivot column.
    put(row, column, 1 + reciprocal);
    for (let b = 0; b < size; b++) {
      if (b !== a) addScaled(rowOf(matrix, b, width), row, -get(matrix, b * width + column), width);
    }
    put(row, column, reciprocal);
  }
}

/**
 * For the gaps M of the row in hand and the precision P, `solved` is P_MM⁻¹·P_M with the conditional
 * covariance P_MM⁻¹ in the columns M. Each thread has its own copy of these variables.
 */
let gaps: usize = 0;
let gapCount = 0;
let solved: usize = 0;

/** Takes `width + 1` rows of scratch, and returns what follows them. */
function beginRows(scratch: usize, width: i32): usize {
  gaps = scratch;
  gapCount = -1;
  solved = rowOf(scratch, 1, width);
  return rowOf(solved, width, width);
}

/** Writes the row less the mean to `x`, with gaps at their conditional mean. Returns whether its pattern is new. */
function fillRow(x: usize, row: usize, features: i32, width: i32, mean: usize, precision: usize): bool {
  let count = 0;
  let changed = false;
  for (let j = 0; j < features; j++) {
    const value = get(row, j);
    if (isNaN(value)) {
      if (getInt(gaps, count) !== j) changed = true;
      putInt(gaps, count++, j);
      put(x, j, 0);
    } else put(x, j, value - get(mean, j));
  }
  for (let j = features; j < width; j++) put(x, j, 0);
  if (count !== gapCount) changed = true;
  gapCount = count;
  if (changed) {
    for (let a = 0; a < count; a++) {
      const from = rowOf(precision, getInt(gaps, a), width);
      const to = rowOf(solved, a, width);
      for (let at: usize = 0; at < (<usize>width) << 3; at += 16) v128.store(to + at, v128.load(from + at));
    }
    invert(solved, gaps, count, width);
  }
  // The last row of `solved` is never used, as a row has fewer features than `width`.
  const means = rowOf(solved, width - 1, width);
  for (let a = 0; a < count; a++) put(means, a, -dot(rowOf(solved, a, width), x, width));
  for (let a = 0; a < count; a++) put(x, getInt(gaps, a), get(means, a));
  return changed;
}

/** A task, EM's expectation step: adds E[xxᵀ] of a share of the rows, with a 1 appended, to its own matrix. */
export function addMoments(
  share: i32,
  scratch: usize,
  shares: i32,
  moments: usize,
  rows: usize,
  count: i32,
  features: i32,
  width: i32,
  mean: usize,
  precision: usize,
): void {
  const batch = beginRows(scratch, width);
  const sums = rowOf(moments, share * width, width);
  const length = (count + shares - 1) / shares;
  let held = 0;
  for (let i = share * length; i < min(count, (share + 1) * length); i++) {
    const x = rowOf(batch, held, width);
    fillRow(x, rowOf(rows, i, width), features, width, mean, precision);
    put(x, features, 1);
    for (let a = 0; a < gapCount; a++) {
      const target = rowOf(sums, getInt(gaps, a), width);
      const source = rowOf(solved, a, width);
      for (let b = 0; b <= a; b++) {
        const k = getInt(gaps, b);
        put(target, k, get(target, k) + get(source, k));
      }
    }
    if (++held < BATCH) continue;
    addGram(sums, batch, held, width);
    held = 0;
  }
  if (held > 0) addGram(sums, batch, held, width);
}

/**
 * A task: writes each gap's conditional mean and variance, and each cell's basis, as 32-bit floats. With
 * `everyCell`, an observed cell gets the mean and variance that it would have if it too were a gap.
 */
export function conditionRows(
  chunk: i32,
  scratch: usize,
  rows: usize,
  count: i32,
  features: i32,
  width: i32,
  mean: usize,
  precision: usize,
  means: usize,
  variances: usize,
  bases: usize,
  everyCell: bool,
): void {
  const x = beginRows(scratch, width);
  const hiddenVariance = rowOf(x, 1, width);
  for (let i = chunk * CHUNK; i < min(count, (chunk + 1) * CHUNK); i++) {
    const row = rowOf(rows, i, width);
    const changed = fillRow(x, row, features, width, mean, precision);
    for (let j = 0; everyCell && changed && j < features; j++) {
      let remaining = get(precision, j * width + j);
      for (let a = 0; a < gapCount; a++) {
        remaining -= get(precision, j * width + getInt(gaps, a)) * get(solved, a * width + j);
      }
      put(hiddenVariance, j, 1 / remaining);
    }
    for (let j = 0; j < features; j++) {
      const value = get(row, j);
      v128.store(quad(bases, i * features + j), basisOf(<f32>value));
      if (!everyCell || isNaN(value)) continue;
      const surprise = dot(rowOf(precision, j, width), x, width) * get(hiddenVariance, j);
      putFloat(means, i * features + j, <f32>(value - surprise));
      putFloat(variances, i * features + j, <f32>get(hiddenVariance, j));
    }
    for (let a = 0; a < gapCount; a++) {
      const j = getInt(gaps, a);
      putFloat(means, i * features + j, <f32>(get(x, j) + get(mean, j)));
      putFloat(variances, i * features + j, <f32>get(solved, a * width + j));
    }
  }
}
