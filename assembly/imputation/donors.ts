import { CHUNK, DIMENSIONS, POOL_GROUP, REACH, RESIDUAL, SIGN, VALUE, VARIANCES } from "../layout";
import { get, getFloat, getInt, putFloat, quad } from "../vector";
import { correctionOf } from "./corrections";

/**
 * A task: writes three floats for each cell of a row. An observed cell has its value, 0, and its residual
 * after the Gaussian and the correction. A gap has its conditional mean, its variance, and 0.
 */
export function describeDonors(
  chunk: i32,
  _scratch: usize,
  donors: usize,
  chosen: usize,
  count: i32,
  rows: usize,
  features: i32,
  width: i32,
  means: usize,
  variances: usize,
  bases: usize,
  corrections: usize,
): void {
  for (let d = chunk * CHUNK; d < min(count, (chunk + 1) * CHUNK); d++) {
    const i = getInt(chosen, d);
    for (let j = 0; j < features; j++) {
      const value = <f32>get(rows, i * width + j);
      const mean = getFloat(means, i * features + j);
      const gap = isNaN(value);
      const at = 3 * (d * features + j);
      const correction: f32 = gap
        ? 0
        : correctionOf(quad(corrections, j * features), quad(bases, i * features), features, j);
      putFloat(donors, at, gap ? mean : value);
      putFloat(donors, at + 1, gap ? max<f32>(1e-12, getFloat(variances, i * features + j)) : 0);
      putFloat(donors, at + 2, gap ? 0 : value - mean - correction);
    }
  }
}

/** Appends to a pool the donors who have feature j and a hash up to `threshold`. Returns its new length. */
export function gatherPool(
  pool: usize,
  filled: i32,
  donors: usize,
  hashes: usize,
  count: i32,
  features: i32,
  j: i32,
  threshold: u32,
  neighbourhood: usize,
  sign: f32,
): i32 {
  for (let d = 0; d < count; d++) {
    const donor = donors + 12 * <usize>d * features;
    if (<u32>getInt(hashes, d) > threshold || getFloat(donor, 3 * j + 1) !== 0) continue;
    const group = pool + (filled >> 2) * POOL_GROUP;
    if ((filled & 3) === 0)
      for (let at = 0; at < POOL_GROUP; at += 16) v128.store(group + at, f32x4.splat(0));
    const lane = group + 4 * (filled++ & 3);
    for (let a = 0; a < DIMENSIONS; a++) {
      const k = getInt(neighbourhood, a);
      if (k < 0) break;
      const value = getFloat(donor, 3 * k);
      store<f32>(quad(lane, a), abs(value) > REACH ? copysign(REACH, value) : value);
      store<f32>(quad(lane, a), getFloat(donor, 3 * k + 1), VARIANCES);
    }
    store<f32>(lane, getFloat(donor, 3 * j), VALUE);
    store<f32>(lane, getFloat(donor, 3 * j + 2), RESIDUAL);
    store<f32>(lane, sign, SIGN);
  }
  return filled;
}
