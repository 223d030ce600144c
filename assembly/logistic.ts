import { exponentiate } from "./exponential";
import { get, getInt, put } from "./vector";

/** Each factor is at most 2, so a product can grow to here and still take another. */
const LARGEST_PRODUCT: f64 = 1e300;

/**
 * The negative log likelihood of the rows whose part has its bit set in `mask`. Writes each row's residual
 * y − p and weight p(1 − p), which are 0 for the other rows.
 */
export function logisticLoss(
  predictors: usize,
  events: usize,
  parts: usize,
  mask: i32,
  count: i32,
  residuals: usize,
  weights: usize,
): f64 {
  // The odds of the rows that count wait at the start of `weights`, which is then written from its end.
  let waiting = 0;
  for (let i = 0; i < count; i++) {
    put(weights, waiting, -abs(get(predictors, i)));
    waiting += (mask >> getInt(parts, i)) & 1;
  }
  exponentiate(weights, waiting);
  let loss: f64 = 0;
  // One logarithm of a product stands for a sum of a thousand.
  let product: f64 = 1;
  for (let i = count - 1; i >= 0; i--) {
    let residual: f64 = 0;
    let weight: f64 = 0;
    if ((mask >> getInt(parts, i)) & 1) {
      const sign = 2 * get(events, i) - 1;
      const margin = sign * get(predictors, i);
      const odds = get(weights, --waiting);
      // No branch, which no processor could predict.
      const wrong = f64(margin <= 0);
      const likelier = 1 / (1 + odds);
      loss += (abs(margin) - margin) / 2;
      product *= 1 + odds;
      residual = sign * likelier * (wrong + (1 - wrong) * odds);
      weight = odds * likelier * likelier;
    }
    put(residuals, i, residual);
    put(weights, i, weight);
    if (product < LARGEST_PRODUCT) continue;
    loss += Math.log(product);
    product = 1;
  }
  return loss + Math.log(product);
}
