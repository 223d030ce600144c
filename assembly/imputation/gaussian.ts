import { CHUNK } from "../layout";
import { addGram, BATCH } from "../regression/gram";
import { addScaled, dot, get, getInt, put, putFloat, quad, rowOf, shareStart } from "../vector";
import { basisOf } from "./corrections";
import { admitGaps, beginCovariance, retireGaps, weighCovariance } from "./gap-covariance";
import {
  beginRows,
  combineRows,
  factorGaps,
  fillGaps,
  findGaps,
  gapCount,
  gaps,
  pullGaps,
  root,
  stride,
  unchanged,
} from "./gaps";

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
 * A task, EM's expectation step: adds E[xxᵀ] of a share of the rows, with a 1 appended, to its own matrix.
 * Where they are `weighted`, each row comes multiplied by the root of its weight, which follows its features.
 */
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
  order: usize,
  weighted: bool,
): void {
  const batch = beginCovariance(beginRows(scratch, width, order), width);
  const sums = rowOf(moments, share * width, width);
  const end = shareStart(share + 1, shares, count);
  let held = 0;
  for (let i = shareStart(share, shares, count); i < end; i++) {
    const x = rowOf(batch, held, width);
    const row = rowOf(rows, i, width);
    const one: f64 = weighted ? get(row, features) : 1;
    if (findGaps(x, row, one, features, width, mean)) {
      retireGaps(sums, unchanged, width);
      factorGaps(precision, width);
      admitGaps(unchanged);
    }
    weighCovariance(one * one);
    pullGaps(x, precision, width);
    fillGaps(x);
    put(x, features, one);
    if (++held < BATCH) continue;
    addGram(sums, batch, held, width);
    held = 0;
  }
  retireGaps(sums, 0, width);
  if (held > 0) addGram(sums, batch, held, width);
}

/**
 * Row a + 1 of `remaining` is the precision that each feature has without the first a + 1 gaps, and `gapRows` are
 * those gaps' rows of the precision. Both are brought up to date from the gap `first` on.
 */
function discountGaps(
  remaining: usize,
  gapRows: usize,
  first: i32,
  features: i32,
  width: i32,
  precision: usize,
): void {
  for (let a = first; a < gapCount; a++) {
    const before = rowOf(remaining, a, stride);
    const after = rowOf(remaining, a + 1, stride);
    memory.copy(rowOf(gapRows, a, stride), rowOf(precision, getInt(gaps, a), width), 8 * stride);
    combineRows(after, gapRows, rowOf(root, a, stride), 1, 0, a + 1, features, false);
    for (let at: usize = 0; at < (<usize>features) << 3; at += 16) {
      const explained = v128.load(after + at);
      v128.store(after + at, f64x2.sub(v128.load(before + at), f64x2.mul(explained, explained)));
    }
  }
}

function writeGapVariances(variances: usize): void {
  for (let a = 0; a < gapCount; a++) {
    let variance: f64 = 0;
    for (let k = a; k < gapCount; k++) variance += get(root, k * stride + a) * get(root, k * stride + a);
    put(variances, a, variance);
  }
}

/**
 * A task: writes each gap's conditional mean and variance, and each cell's basis, as 32-bit floats. From the
 * row `everyCellFrom` on, an observed cell gets the mean and variance that it would have if it too were a gap.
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
  order: usize,
  everyCellFrom: i32,
): void {
  const x = beginRows(scratch, width, order);
  const gapVariances = rowOf(x, 1, stride);
  const gapRows = rowOf(x, 2, stride);
  const remaining = rowOf(gapRows, width, stride);
  for (let j = 0; j < features; j++) put(remaining, j, get(precision, j * width + j));
  let discounted = 0;
  for (let i = chunk * CHUNK; i < min(count, (chunk + 1) * CHUNK); i++) {
    const row = rowOf(rows, i, width);
    const everyCell = i >= everyCellFrom;
    if (findGaps(x, row, 1, features, width, mean)) {
      factorGaps(precision, width);
      writeGapVariances(gapVariances);
      discounted = min(discounted, unchanged);
    }
    if (everyCell) {
      discountGaps(remaining, gapRows, discounted, features, width, precision);
      discounted = gapCount;
    }
    pullGaps(x, precision, width);
    fillGaps(x);
    for (let j = 0; j < features; j++) {
      const value = get(row, j);
      v128.store(quad(bases, i * features + j), basisOf(<f32>value));
      if (!everyCell || isNaN(value)) continue;
      const variance = 1 / get(remaining, gapCount * stride + j);
      const residual = dot(rowOf(precision, j, width), x, width) * variance;
      putFloat(means, i * features + j, <f32>(value - residual));
      putFloat(variances, i * features + j, <f32>variance);
    }
    for (let a = 0; a < gapCount; a++) {
      const j = getInt(gaps, a);
      putFloat(means, i * features + j, <f32>(get(x, j) + get(mean, j)));
      putFloat(variances, i * features + j, <f32>get(gapVariances, a));
    }
  }
}
