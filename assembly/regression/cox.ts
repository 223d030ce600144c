// Time is cut into spans at the events' times. Sums by span have two places: 2s for the rows that end in span s with
// no event, and 2s + 1 for the events that are tied at its start. `places` gives each row's.
// A row counts if `mask` has the bit of its part: as often as `taken` says, or once if that is null.
import { exponentiate } from "../exponential";
import { clear, get, getInt, put } from "../vector";

/** A risk set whose total is below this has lost its digits, and its hazard could overflow. */
const LEAST_RISK: f64 = 1e-200;

/** Writes exp(predictor − shift) to `risks`, and returns the shift: the greatest predictor, so that none overflows. */
export function relativeRisks(risks: usize, predictors: usize, count: i32): f64 {
  let greatest = -Infinity;
  for (let i = 0; i < count; i++) if (get(predictors, i) > greatest) greatest = get(predictors, i);
  for (let i = 0; i < count; i++) put(risks, i, get(predictors, i) - greatest);
  exponentiate(risks, count);
  return greatest;
}

function timesCounted(parts: usize, mask: i32, taken: usize, i: i32): f64 {
  return <f64>((mask >> getInt(parts, i)) & 1) * (taken ? get(taken, i) : 1);
}

/**
 * The negative log partial likelihood, with Efron's rule for ties. For each span it writes the number of `events`;
 * two `totals` of risk, of all who are at risk and of the tied events; and for each place its cumulative `hazards`.
 */
export function coxLoss(
  predictors: usize,
  shift: f64,
  risks: usize,
  places: usize,
  parts: usize,
  mask: i32,
  taken: usize,
  count: i32,
  spans: i32,
  events: usize,
  totals: usize,
  hazards: usize,
): f64 {
  clear(events, 8 * spans);
  clear(totals, 16 * spans);
  let loss: f64 = 0;
  for (let i = 0; i < count; i++) {
    const place = getInt(places, i);
    const times = timesCounted(parts, mask, taken, i);
    const event = times * (place & 1);
    put(totals, place, get(totals, place) + times * get(risks, i));
    put(events, place >> 1, get(events, place >> 1) + event);
    loss -= event * (get(predictors, i) - shift);
  }
  for (let s = spans - 1, atRisk: f64 = 0; s > 0; s--) {
    atRisk += get(totals, 2 * s) + get(totals, 2 * s + 1);
    put(totals, 2 * s, atRisk);
  }
  // The logarithms of many risk sets are taken at once, as that of their product.
  let product: f64 = 1;
  for (let s = 1, hazard: f64 = 0; s < spans; s++) {
    const tied = get(events, s);
    let ofEvents = hazard;
    for (let earlier: f64 = 0; earlier < tied; earlier++) {
      const gone = earlier / tied;
      const atRisk = get(totals, 2 * s) - gone * get(totals, 2 * s + 1);
      if (!(atRisk > LEAST_RISK)) return Infinity;
      hazard += 1 / atRisk;
      ofEvents += (1 - gone) / atRisk;
      product *= atRisk;
      if (product > 1e-100 && product < 1e100) continue;
      loss += Math.log(product);
      product = 1;
    }
    put(hazards, 2 * s, hazard);
    put(hazards, 2 * s + 1, ofEvents);
  }
  return loss + Math.log(product);
}

/**
 * From the `hazards` of `coxLoss`, writes each row's expected events as its weight, and its martingale residual.
 * Each of the `risks` is multiplied by the number of times that its row counts.
 */
export function coxResiduals(
  risks: usize,
  places: usize,
  parts: usize,
  mask: i32,
  taken: usize,
  count: i32,
  hazards: usize,
  residuals: usize,
  weights: usize,
): void {
  for (let i = 0; i < count; i++) {
    const place = getInt(places, i);
    const times = timesCounted(parts, mask, taken, i);
    put(risks, i, times * get(risks, i));
    put(weights, i, get(risks, i) * get(hazards, place));
    put(residuals, i, times * (place & 1) - get(weights, i));
  }
}
