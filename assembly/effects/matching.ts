import { get, getFloat, getInt } from "../vector";
import { bell, pick } from "./chance";
import { COUNT, DENSITY, DONORS, INDEX, JITTER, LOWEST, POOL, SIZE } from "./column";

export function entryOf(column: usize, expected: f32): i32 {
  const scaled = f32x4.splat((expected - load<f32>(column, LOWEST)) * load<f32>(column, DENSITY));
  return max(0, min(load<i32>(column, COUNT) >> 2, i32x4.extract_lane(i32x4.trunc_sat_f32x4_s(scaled), 0)));
}

/** How many of a column's sorted donors have a lower expected value. */
function rankAmong(column: usize, expected: f32): i32 {
  const donors = load<usize>(column, DONORS);
  const entry = load<usize>(column, INDEX) + 4 * entryOf(column, expected);
  let below = getInt(entry, 0);
  let size = getInt(entry, 1) - below;
  // The pool is wider than what is left in doubt.
  for (; size > 4; size -= size >> 1) {
    below += (size >> 1) & -i32(getFloat(donors, 2 * (below + (size >> 1))) < expected);
  }
  return below + ((size + pick(2)) >> 1);
}

/** Bounds the search among a large cohort's donors. */
const MOST_CANDIDATES = 256;

/**
 * Several expected values have no order. The nearest of count/r donors taken at random is about the r-th
 * nearest of all, so it stands for one of a pool of 2r.
 */
function nearDonorOfLevels(donors: usize, count: i32, expected: usize, size: i32, pool: i32): usize {
  let nearest = donors;
  let least = Infinity;
  for (let tries = min(MOST_CANDIDATES, 1 + (2 * count) / pool); tries > 0; tries--) {
    const donor = donors + 8 * size * pick(count);
    let distance: f64 = 0;
    for (let a = 0; a < size; a++) {
      const apart = get(expected, a) - getFloat(donor, 2 * a);
      distance += apart * apart;
    }
    if (distance >= least) continue;
    least = distance;
    nearest = donor;
  }
  return nearest;
}

/** For a column of one feature, the first of the pool of donors whose expected values are nearest to this. */
export function poolOf(column: usize, expected: usize): usize {
  if (load<i32>(column, SIZE) > 1) return 0;
  const pool = load<i32>(column, POOL);
  const rank = rankAmong(column, <f32>(get(expected, 0) + JITTER * bell()));
  return load<usize>(column, DONORS) + 8 * max(0, min(load<i32>(column, COUNT) - pool, rank - (pool >> 1)));
}

export function pickDonor(column: usize, pool: usize, expected: usize): usize {
  const count = load<i32>(column, COUNT);
  const size = min(count, load<i32>(column, POOL));
  if (pool) return pool + 8 * pick(size);
  return nearDonorOfLevels(load<usize>(column, DONORS), count, expected, load<i32>(column, SIZE), size);
}
