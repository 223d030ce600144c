// Sums by span of time have two places: for all who are at risk, and for the events that are tied at its start.
import { LEAST_RISK, relativeRisks } from "../cox";
import { get, getInt, put } from "../vector";

/**
 * The log partial likelihood with Efron's rule, of rows that a resample has `taken` so often, or else once. Writes
 * the rows' `risks`, `weights` and `residuals`, and the `totals` of risk. The scratch has two numbers a place.
 */
export function evaluatePartial(
  scratch: usize,
  predictors: usize,
  taken: usize,
  places: usize,
  count: i32,
  ties: usize,
  spans: i32,
  totals: usize,
  risks: usize,
  weights: usize,
  residuals: usize,
): f64 {
  const rows = scratch;
  const hazards = scratch + 16 * spans;
  memory.fill(scratch, 0, 32 * spans);
  memory.fill(totals, 0, 16 * spans);
  const top = relativeRisks(risks, predictors, count);
  let sum: f64 = 0;
  for (let i = 0; i < count; i++) {
    const place = getInt(places, i);
    const times: f64 = taken ? get(taken, i) : 1;
    put(risks, i, times * get(risks, i));
    put(residuals, i, (place & 1) * times);
    put(totals, place, get(totals, place) + get(risks, i));
    put(rows, place, get(rows, place) + times);
    sum += (place & 1) * (get(predictors, i) - top);
  }
  for (let s = spans - 1, later: f64 = 0; s > 0; s--) {
    later += get(totals, 2 * s) + get(totals, 2 * s + 1);
    put(totals, 2 * s, later);
  }
  // One logarithm of a product stands for a sum of many.
  let product: f64 = 1;
  for (let s = 1, hazard: f64 = 0; s < spans; s++) {
    const tied = <f64>getInt(ties, s);
    const each = get(rows, 2 * s + 1) / tied;
    let own = hazard;
    for (let l: f64 = 0; l < tied && each > 0; l++) {
      const gone = l / tied;
      const atRisk = get(totals, 2 * s) - gone * get(totals, 2 * s + 1);
      hazard += each / atRisk;
      own += (each / atRisk) * (1 - gone);
      // Below this a risk set has lost its digits.
      product *= atRisk > LEAST_RISK ? atRisk : NaN;
      if (product > 1e-100 && product < 1e100) continue;
      sum -= Math.log(product);
      product = 1;
    }
    put(hazards, 2 * s, hazard);
    put(hazards, 2 * s + 1, own);
  }
  for (let i = 0; i < count; i++) {
    put(weights, i, get(risks, i) * get(hazards, getInt(places, i)));
    put(residuals, i, get(residuals, i) - get(weights, i));
  }
  return sum - Math.log(product);
}
