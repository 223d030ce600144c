import { CHUNK } from "../layout";
import { get, getFloat, getInt } from "../vector";
import { COUNT, DENSITY, DONORS, INDEX, JITTER, LOWEST, POOL, SIZE } from "./column";
import { bell, nextChance, pick } from "./random";

export function entryOf(column: usize, expected: f32): i32 {
  const scaled = f32x4.splat((expected - load<f32>(column, LOWEST)) * load<f32>(column, DENSITY));
  const held = f32x4.pmin(
    f32x4.pmax(f32x4.splat(0), scaled),
    f32x4.splat(<f32>(load<i32>(column, COUNT) >> 2)),
  );
  return <i32>f32x4.extract_lane(held, 0);
}

/** For a column of one feature, the first of the pool of donors whose expected values are nearest to this. */
export function poolOf(column: usize, value: f64, chance: u64): usize {
  const expected = <f32>(value + JITTER * bell(chance));
  const donors = load<usize>(column, DONORS);
  const pool = load<i32>(column, POOL);
  const entry = load<usize>(column, INDEX) + 4 * entryOf(column, expected);
  let below = getInt(entry, 0);
  let size = getInt(entry, 1) - below;
  // The search stops early, since a small error in position hardly changes so wide a pool.
  for (const tolerance = max(4, pool >> 1); size > tolerance; size -= size >> 1) {
    below += (size >> 1) & -i32(getFloat(donors, 2 * (below + (size >> 1))) < expected);
  }
  const start = below + ((size + (<i32>chance & 1)) >> 1) - (pool >> 1);
  return donors + 8 * max(0, min(load<i32>(column, COUNT) - pool, start));
}

/** Bounds the search among a large cohort's donors. */
const MOST_CANDIDATES = 256;

/**
 * Picks a near donor for a column of several features, whose donors cannot be sorted. The nearest of count/r
 * random donors is about the r-th nearest of all, so it stands for a draw from a pool of 2r. The `expected`
 * values lie a chunk apart.
 */
export function nearDonorOfLevels(column: usize, expected: usize, chance: u64): usize {
  const donors = load<usize>(column, DONORS);
  const count = load<i32>(column, COUNT);
  const size = load<i32>(column, SIZE);
  let nearest = donors;
  let least = Infinity;
  for (
    let tries = min(MOST_CANDIDATES, 1 + (2 * count) / min(count, load<i32>(column, POOL)));
    tries > 0;
    tries--
  ) {
    const donor = donors + 8 * size * pick(<u32>nextChance(chance + tries), count);
    let distance: f64 = 0;
    for (let a = 0; a < size; a++) {
      const apart = get(expected, a * CHUNK) - getFloat(donor, 2 * a);
      distance += apart * apart;
    }
    if (distance >= least) continue;
    least = distance;
    nearest = donor;
  }
  return nearest;
}
