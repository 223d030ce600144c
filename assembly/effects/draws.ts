// One draw of every gap. `rows` have NaN for a gap and end with a 1, and `filled` are their copies with none.
// Row j of `expectations` gives feature j's expected value from the features of the other columns.
import { beginRows, factorGaps, fillGaps, findGaps, gapCount, gaps, pull, pullGaps } from "../gaps";
import { dot, get, getFloat, getInt, put, rowOf } from "../vector";
import { bell, isAccepted, seedChance } from "./chance";
import { COUNT, FIRST, OWN_VALUE, SIZE } from "./column";
import { pickDonor, poolOf } from "./matching";

/** Fills each row's gaps with a draw from the Gaussian. */
export function drawGaps(
  filled: usize,
  scratch: usize,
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
  memory.copy(filled, rows, 8 * <usize>count * width);
  for (let i = 0; i < count; i++) {
    if (findGaps(x, rowOf(rows, i, width), 1, features, width, mean)) factorGaps(precision, width);
    if (gapCount === 0) continue;
    pullGaps(x, precision, width);
    seedChance(getInt(hashes, i), seed);
    for (let a = 0; a < gapCount; a++) put(pull, a, get(pull, a) + bell());
    fillGaps(x);
    for (let a = 0; a < gapCount; a++) {
      const j = getInt(gaps, a);
      put(rowOf(filled, i, width), j, get(x, j) + get(mean, j));
    }
  }
}

/** Writes to `values` what a donor gives the features of a column that have these `expected` values. */
function takeGift(values: usize, donor: usize, expected: usize, column: usize): void {
  for (let a = 0; a < load<i32>(column, SIZE); a++) {
    put(values, a, getFloat(donor, 2 * a + 1) + (load<i32>(column, OWN_VALUE) ? 0 : get(expected, a)));
  }
}

/** Offers that a gap gets in one sweep by Cox's likelihood. */
const OFFERS = 2;

/**
 * Gives the gaps of one column, in the `lacking` rows, the gifts of donors whose expected values are near theirs.
 * Given Cox's `beta`, with each row's `events` and martingale residual, a gift is only an offer, which
 * Metropolis's rule takes or leaves.
 */
export function sweepColumn(
  column: usize,
  scratch: usize,
  lacking: usize,
  count: i32,
  filled: usize,
  hashes: usize,
  width: i32,
  expectations: usize,
  seed: u32,
  beta: usize,
  events: usize,
  residuals: usize,
): void {
  const first = load<i32>(column, FIRST);
  const size = load<i32>(column, SIZE);
  const offer = rowOf(scratch, 1, width);
  for (let gap = 0; gap < count && load<i32>(column, COUNT) > 0; gap++) {
    const i = getInt(lacking, gap);
    const row = rowOf(filled, i, width);
    seedChance(getInt(hashes, i), seed);
    for (let a = 0; a < size; a++) put(scratch, a, dot(rowOf(expectations, first + a, width), row, width));
    const pool = poolOf(column, scratch);
    if (!beta) takeGift(row + 8 * first, pickDonor(column, pool, scratch), scratch, column);
    for (let offers = 0; beta && offers < OFFERS; offers++) {
      takeGift(offer, pickDonor(column, pool, scratch), scratch, column);
      let rise: f64 = 0;
      for (let a = 0; a < size; a++) rise += get(beta, first + a) * (get(offer, a) - get(row, first + a));
      const moreHazard = (get(events, i) - get(residuals, i)) * (Math.exp(rise) - 1);
      if (!isAccepted(get(events, i) * rise - moreHazard)) continue;
      put(residuals, i, get(residuals, i) - moreHazard);
      for (let a = 0; a < size; a++) put(row, first + a, get(offer, a));
    }
  }
}
