// A column's donors are pairs of 32-bit floats, one pair for each of its features: the expected value, and
// the gift. That is the donor's error, or where the column has levels or two values, the donor's own value.
import { get, getFloat, getInt, putInt } from "../vector";
import { pick } from "./chance";

/** The bits of a float, as a whole number that sorts as the float does. */
function rankOf(pair: usize): u32 {
  const bits = load<i32>(pair);
  return <u32>(bits ^ ((bits >> 31) | 0x80000000));
}

/** A radix sort by the leading 24 bits of the expected value. The scratch holds 1 KiB and the donors. */
export function sortDonors(donors: usize, count: i32, scratch: usize): void {
  let from = donors;
  let to = scratch + 1024;
  for (let shift: u32 = 8; shift < 32; shift += 8) {
    const end = from + 8 * count;
    memory.fill(scratch, 0, 1024);
    for (let at = from; at < end; at += 8) {
      const digit = (rankOf(at) >> shift) & 255;
      putInt(scratch, digit, getInt(scratch, digit) + 1);
    }
    for (let digit = 0, total = 0; digit < 256; digit++) {
      const size = getInt(scratch, digit);
      putInt(scratch, digit, total);
      total += size;
    }
    for (let at = from; at < end; at += 8) {
      const digit = (rankOf(at) >> shift) & 255;
      const place = getInt(scratch, digit);
      store<u64>(to + 8 * place, load<u64>(at));
      putInt(scratch, digit, place + 1);
    }
    const sorted = to;
    to = from;
    from = sorted;
  }
  memory.copy(donors, from, 8 * count);
}

/** One of the `pool` sorted donors around an expected value. */
export function nearDonor(donors: usize, count: i32, expected: f32, pool: i32): usize {
  let below = 0;
  for (let size = count; size > 1; size -= size >> 1) {
    below += (size >> 1) & -i32(getFloat(donors, 2 * (below + (size >> 1))) < expected);
  }
  const size = min(pool, count);
  return donors + 8 * (max(0, min(count - size, below + 1 - (size >> 1))) + pick(size));
}

/** Bounds the search among a large cohort's donors. */
const MOST_CANDIDATES = 256;

/**
 * Several expected values have no order. The nearest of count/r donors taken at random is about the r-th
 * nearest of all, so it stands for one of a pool of 2r.
 */
export function nearDonorOfLevels(donors: usize, count: i32, expected: usize, size: i32, pool: i32): usize {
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
