// Rows run from the longest duration to the shortest, so a risk set is all rows up to the end of a tie.
// Tie t is the rows from `tieStart[t]` up to `tieStart[t + 1]`. A row counts if `mask` has its part's bit.
import { exponentiate } from "./exponential";
import { get, getInt, put } from "./vector";

/** Below this a risk set has lost its digits, and its hazard could overflow. */
export const LEAST_RISK: f64 = 1e-200;

/** Takes the greatest predictor off them all, so that none of the `risks` overflows, and returns it. */
export function relativeRisks(risks: usize, predictors: usize, count: i32): f64 {
  let greatest = -Infinity;
  for (let i = 0; i < count; i++) if (get(predictors, i) > greatest) greatest = get(predictors, i);
  for (let i = 0; i < count; i++) put(risks, i, get(predictors, i) - greatest);
  exponentiate(risks, count);
  return greatest;
}

/**
 * The negative log partial likelihood, with Efron's rule for ties. Writes two numbers a tie to `hazards`:
 * the baseline's step, and the part of it to which the tie's own events were exposed.
 */
export function coxLoss(
  predictors: usize,
  risks: usize,
  shift: f64,
  events: usize,
  parts: usize,
  mask: i32,
  tieStart: usize,
  ties: i32,
  hazards: usize,
): f64 {
  let loss: f64 = 0;
  // One logarithm of a product stands for a sum of many.
  let product: f64 = 1;
  let atRisk: f64 = 0;
  for (let tie = 0, i = 0; tie < ties; tie++) {
    let deaths: f64 = 0;
    let dying: f64 = 0;
    for (const end = getInt(tieStart, tie + 1); i < end; i++) {
      const counts = <f64>((mask >> getInt(parts, i)) & 1);
      const event = counts * get(events, i);
      atRisk += counts * get(risks, i);
      deaths += event;
      dying += event * get(risks, i);
      loss -= event * (get(predictors, i) - shift);
    }
    let step: f64 = 0;
    let ownStep: f64 = 0;
    for (let earlier: f64 = 0; earlier < deaths; earlier++) {
      const gone = earlier / deaths;
      const remaining = atRisk - gone * dying;
      if (!(remaining > LEAST_RISK)) return Infinity;
      step += 1 / remaining;
      ownStep += (1 - gone) / remaining;
      product *= remaining;
      if (product > 1e-100 && product < 1e100) continue;
      loss += Math.log(product);
      product = 1;
    }
    put(hazards, 2 * tie, step);
    put(hazards, 2 * tie + 1, ownStep);
  }
  return loss + Math.log(product);
}

/** From the `hazards` of `coxLoss`: each row's expected events as its weight, and its martingale residual. */
export function coxResiduals(
  risks: usize,
  events: usize,
  parts: usize,
  mask: i32,
  tieStart: usize,
  ties: i32,
  hazards: usize,
  residuals: usize,
  weights: usize,
): void {
  let before: f64 = 0;
  for (let tie = ties - 1; tie >= 0; tie--) {
    const step = get(hazards, 2 * tie);
    const spared = step - get(hazards, 2 * tie + 1);
    for (let i = getInt(tieStart, tie), end = getInt(tieStart, tie + 1); i < end; i++) {
      const counts = <f64>((mask >> getInt(parts, i)) & 1);
      const expected = counts * get(risks, i) * (before + step - get(events, i) * spared);
      put(weights, i, expected);
      put(residuals, i, counts * get(events, i) - expected);
    }
    before += step;
  }
}
