// One draw of every gap. `rows` have NaN for a gap and end with a 1, and `filled` are their copies with none.
// Row j of `expectations` gives feature j's expected value from the features of the other columns.
import { beginRows, factorGaps, fillGaps, findGaps, gapCount, gaps, pull, pullGaps } from "../gaps";
import { dot, get, getFloat, getInt, put, putFloat, rowOf } from "../vector";
import { bell, seedChance, uniform } from "./chance";
import { nearDonor, nearDonorOfLevels, sortDonors } from "./matching";

// A column with gaps, in 32-bit words. src/estimator/effects/donors.ts states the same for the other side.
const FIRST = 0;
const SIZE = 4;
const OWN_VALUE = 8;
const POOL = 12;
const DONORS = 16;
const COUNT = 20;
const COLUMN = 24;

/** Without this much noise, all gaps with one expected value would share the same few of its many donors. */
const JITTER = 1e-3;

/** Fills each row's gaps with a draw from the Gaussian. */
export function drawGaps(
  filled: usize,
  scratch: usize,
  rows: usize,
  hashes: usize,
  count: i32,
  features: i32,
  width: i32,
  mean: usize,
  precision: usize,
  seed: u32,
): void {
  const x = beginRows(scratch, width);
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

/** Makes each row a donor of the columns that it has, as often as the resample took it. */
export function listDonors(
  columns: usize,
  scratch: usize,
  columnCount: i32,
  filled: usize,
  rows: usize,
  hashes: usize,
  taken: usize,
  count: i32,
  width: i32,
  expectations: usize,
  seed: u32,
): void {
  const end = columns + COLUMN * columnCount;
  for (let i = 0; i < count; i++) {
    const times = <i32>get(taken, i);
    if (times === 0) continue;
    const row = rowOf(filled, i, width);
    seedChance(getInt(hashes, i), seed);
    for (let column = columns; column < end; column += COLUMN) {
      const first = load<i32>(column, FIRST);
      if (isNaN(get(rowOf(rows, i, width), first))) continue;
      const size = load<i32>(column, SIZE);
      const donor = load<usize>(column, DONORS) + 8 * size * load<i32>(column, COUNT);
      for (let a = 0; a < size; a++) {
        const expected = dot(rowOf(expectations, first + a, width), row, width);
        const place = <f32>(expected + JITTER * bell());
        const gift = <f32>(get(row, first + a) - (load<i32>(column, OWN_VALUE) ? 0 : expected));
        for (let copy = 0; copy < times; copy++) {
          putFloat(donor, 2 * (copy * size + a), place);
          putFloat(donor, 2 * (copy * size + a) + 1, gift);
        }
      }
      store<i32>(column, load<i32>(column, COUNT) + times, COUNT);
    }
  }
  for (let column = columns; column < end; column += COLUMN) {
    if (load<i32>(column, SIZE) === 1)
      sortDonors(load<usize>(column, DONORS), load<i32>(column, COUNT), scratch);
  }
}

/** Writes to `values` what a donor near the `expected` values gives the column's features. */
function takeGift(values: usize, expected: usize, column: usize): void {
  const size = load<i32>(column, SIZE);
  const donors = load<usize>(column, DONORS);
  const count = load<i32>(column, COUNT);
  const pool = load<i32>(column, POOL);
  const donor =
    size === 1
      ? nearDonor(donors, count, <f32>(get(expected, 0) + JITTER * bell()), pool)
      : nearDonorOfLevels(donors, count, expected, size, pool);
  for (let a = 0; a < size; a++) {
    put(values, a, getFloat(donor, 2 * a + 1) + (load<i32>(column, OWN_VALUE) ? 0 : get(expected, a)));
  }
}

/** Offers that a gap gets in one sweep by Cox's likelihood. */
const OFFERS = 2;

/**
 * Gives each gap in turn the gift of a donor whose expected value is near its own. Given Cox's `beta`, with each
 * row's `events` and martingale residual, a gift is only an offer, which Metropolis's rule takes or leaves.
 */
export function sweepGaps(
  columns: usize,
  scratch: usize,
  columnCount: i32,
  filled: usize,
  rows: usize,
  hashes: usize,
  count: i32,
  width: i32,
  expectations: usize,
  seed: u32,
  beta: usize,
  events: usize,
  residuals: usize,
): void {
  const end = columns + COLUMN * columnCount;
  const offer = rowOf(scratch, 1, width);
  for (let i = 0; i < count; i++) {
    const row = rowOf(filled, i, width);
    let hazard: f64 = beta ? get(events, i) - get(residuals, i) : 0;
    seedChance(getInt(hashes, i), seed);
    for (let column = columns; column < end; column += COLUMN) {
      const first = load<i32>(column, FIRST);
      if (!isNaN(get(rowOf(rows, i, width), first)) || load<i32>(column, COUNT) === 0) continue;
      const size = load<i32>(column, SIZE);
      for (let a = 0; a < size; a++) put(scratch, a, dot(rowOf(expectations, first + a, width), row, width));
      if (!beta) takeGift(row + 8 * first, scratch, column);
      for (let offers = 0; beta && offers < OFFERS; offers++) {
        takeGift(offer, scratch, column);
        let rise: f64 = 0;
        for (let a = 0; a < size; a++) rise += get(beta, first + a) * (get(offer, a) - get(row, first + a));
        const next = hazard * Math.exp(rise);
        const gain = get(events, i) * rise - (next - hazard);
        if (!(gain >= 0 || uniform() < Math.exp(gain))) continue;
        hazard = next;
        for (let a = 0; a < size; a++) put(row, first + a, get(offer, a));
      }
    }
  }
}
