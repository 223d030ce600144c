// Row j of `expectations` gives feature j's expected value from the features of the other columns. Each step is taken
// for all gaps of a column in a chunk before the next, so that the processor works on several gaps at once.
// The gaps' expected values lie feature by feature, a chunk's worth for each.
import { exp2 } from "../exponential";
import { dotRows } from "../imputation/four-rows";
import { CHUNK } from "../layout";
import { addProduct, get, getFloat, getInt, put, putFloat, putInt, quad, rowOf } from "../vector";
import { COLUMN, COUNT, FIRST, lackingFrom, OWN_VALUE, POOL, SIZE } from "./column";
import { nearDonorOfLevels, poolOf } from "./matching";
import { chanceOf, nextChance, pick } from "./random";

/** The number of Metropolis proposals ("offers") that a gap gets in one sweep under Cox's likelihood. */
const OFFERS = 2;

/** Writes `offers` donors for each gap to `chosen`, a chunk's worth for each offer. */
function chooseDonors(
  chosen: usize,
  column: usize,
  lacking: usize,
  gaps: i32,
  expected: usize,
  hashes: usize,
  seed: u32,
  offers: i32,
): void {
  const size = load<i32>(column, SIZE);
  const pool = min(load<i32>(column, COUNT), load<i32>(column, POOL));
  for (let gap = 0; gap < gaps; gap++) {
    const chance = chanceOf(getInt(hashes, getInt(lacking, gap)), seed);
    const picks = nextChance(chance);
    if (size === 1) {
      const near = poolOf(column, get(expected, gap), chance);
      putInt(chosen, gap, <i32>near + 8 * pick(<u32>picks, pool));
      putInt(chosen, CHUNK + gap, <i32>near + 8 * pick(<u32>(picks >> 32), pool));
      continue;
    }
    for (let offer = 0; offer < offers; offer++) {
      const donor = nearDonorOfLevels(column, expected + 8 * gap, offer ? picks : chance);
      putInt(chosen, offer * CHUNK + gap, <i32>donor);
    }
  }
}

/**
 * Prefetches the chosen donors, which lie far apart in memory. A loop that does nothing else overlaps their
 * cache misses.
 */
function fetchDonors(sink: usize, chosen: usize, gaps: i32): void {
  let bits = 0;
  for (let gap = 0; gap < gaps; gap++) bits ^= getInt(getInt(chosen, gap), 1);
  store<i32>(sink, bits);
}

/** The value that a donor gives to feature a of a gap, whose expected values start at `expected`. */
function donatedValue(donor: usize, a: i32, expected: usize, errorShare: f64): f64 {
  return getFloat(donor, 2 * a + 1) + errorShare * get(expected, a * CHUNK);
}

/** e^x, with x capped so that the result fits a 32-bit float. */
function boundedExp(x: v128): v128 {
  return exp2(f32x4.pmin(f32x4.mul(x, f32x4.splat(<f32>Math.LOG2E)), f32x4.splat(50)));
}

/**
 * Accepts or rejects proposals by Metropolis's rule, four gaps at a time. `trials` holds arrays of a chunk's
 * length: the events, the hazards, and for each proposal its change to the linear predictor and a uniform
 * number. The hazards are updated, and the first proposals in `chosen` become the accepted donors, or null.
 */
function acceptProposals(chosen: usize, trials: usize, gaps: i32): void {
  const one = f32x4.splat(1);
  for (let four = 0; 4 * four < gaps; four++) {
    const at = quad(trials, four);
    const event = v128.load(at);
    let hazard = v128.load(at, 4 * CHUNK);
    let risen = f32x4.splat(0);
    let taken = i32x4.splat(0);
    for (let offer = 0; offer < OFFERS; offer++) {
      const own = at + 8 * CHUNK * (offer + 1);
      const rise = f32x4.sub(v128.load(own), risen);
      const more = f32x4.mul(hazard, f32x4.sub(boundedExp(rise), one));
      const isTaken = f32x4.lt(
        v128.load(own, 4 * CHUNK),
        boundedExp(f32x4.sub(f32x4.mul(event, rise), more)),
      );
      hazard = f32x4.add(hazard, v128.and(more, isTaken));
      risen = addProduct(risen, rise, v128.and(one, isTaken));
      taken = v128.bitselect(v128.load(quad(chosen, four) + 4 * CHUNK * offer), taken, isTaken);
    }
    v128.store(at, hazard, 4 * CHUNK);
    v128.store(quad(chosen, four), taken);
  }
}

/**
 * A task: fills the gaps of each column in turn from donors whose expected values are near theirs. Given
 * Cox's `beta`, with each row's `events` and cumulative `hazards`, a donor's value is only a proposal.
 */
export function sweepColumns(
  chunk: i32,
  scratch: usize,
  columns: usize,
  columnCount: i32,
  filled: usize,
  hashes: usize,
  width: i32,
  expectations: usize,
  seed: u32,
  beta: usize,
  events: usize,
  hazards: usize,
): void {
  const chosen = scratch;
  const trials = chosen + 4 * CHUNK * OFFERS;
  const expected = trials + 8 * CHUNK * (OFFERS + 1);
  for (let column = columns; column < columns + COLUMN * columnCount; column += COLUMN) {
    if (load<i32>(column, COUNT) === 0) continue;
    const first = load<i32>(column, FIRST);
    const size = load<i32>(column, SIZE);
    const errorShare: f64 = load<i32>(column, OWN_VALUE) ? 0 : 1;
    const lacking = lackingFrom(column, chunk * CHUNK);
    const gaps = <i32>(lackingFrom(column, (chunk + 1) * CHUNK) - lacking) >> 2;
    for (let a = 0; a < size; a++)
      dotRows(rowOf(expected, a, CHUNK), rowOf(expectations, first + a, width), filled, lacking, gaps, width);
    chooseDonors(chosen, column, lacking, gaps, expected, hashes, seed + 2 * first, beta ? OFFERS : 1);
    fetchDonors(trials, chosen, gaps);
    if (beta) fetchDonors(trials, chosen + 4 * CHUNK, gaps);
    for (let gap = 0; beta && gap < gaps; gap++) {
      const i = getInt(lacking, gap);
      const own = expected + 8 * gap;
      const chance = chanceOf(getInt(hashes, i), seed + 2 * first + 1);
      let rise: f64 = 0;
      let otherRise: f64 = 0;
      for (let a = 0; a < size; a++) {
        const held = get(rowOf(filled, i, width), first + a);
        rise += get(beta, first + a) * (donatedValue(getInt(chosen, gap), a, own, errorShare) - held);
        otherRise +=
          get(beta, first + a) * (donatedValue(getInt(chosen, CHUNK + gap), a, own, errorShare) - held);
      }
      putFloat(trials, gap, <f32>get(events, i));
      putFloat(trials, CHUNK + gap, <f32>get(hazards, i));
      putFloat(trials, 2 * CHUNK + gap, <f32>rise);
      putFloat(trials, 3 * CHUNK + gap, <f32>(<i32>(chance >> 40)) / 16777216);
      putFloat(trials, 4 * CHUNK + gap, <f32>otherRise);
      putFloat(trials, 5 * CHUNK + gap, <f32>(<i32>chance & 0xffffff) / 16777216);
    }
    if (beta) acceptProposals(chosen, trials, gaps);
    // A branch on acceptance would be unpredictable, so the gaps that accepted a donor are listed first.
    const takers = chosen + 4 * CHUNK;
    let taken = 0;
    for (let gap = 0; gap < gaps; gap++) {
      putInt(takers, taken, gap);
      taken += i32(getInt(chosen, gap) !== 0);
    }
    for (let taker = 0; taker < taken; taker++) {
      const gap = getInt(takers, taker);
      const i = getInt(lacking, gap);
      const donor = <usize>getInt(chosen, gap);
      if (beta) put(hazards, i, getFloat(trials, CHUNK + gap));
      for (let a = 0; a < size; a++)
        put(rowOf(filled, i, width), first + a, donatedValue(donor, a, expected + 8 * gap, errorShare));
    }
  }
}
