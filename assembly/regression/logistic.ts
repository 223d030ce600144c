import { exponentiate } from "../exponential";
import { get, getInt, put } from "../vector";

/**
 * The loss takes one logarithm of the product of this many factors. Each is at most 2, so the product cannot
 * overflow.
 */
const FACTORS = 1000;

/**
 * Replaces each row's margin with the probability of the outcome that it did not have, and its odds with its
 * weight, two rows at a time. Returns the loss.
 */
function evaluateRows(margins: usize, odds: usize, count: i32): f64 {
  const zero = f64x2.splat(0);
  const one = f64x2.splat(1);
  let loss = zero;
  let product = one;
  for (let at: usize = 0; at < <usize>(8 * count); at += 16) {
    const margin = v128.load(margins + at);
    const against = v128.load(odds + at);
    const likelier = f64x2.div(one, f64x2.add(one, against));
    loss = f64x2.sub(loss, f64x2.pmin(margin, zero));
    product = f64x2.mul(product, f64x2.add(one, against));
    v128.store(margins + at, f64x2.mul(likelier, v128.bitselect(one, against, f64x2.le(margin, zero))));
    v128.store(odds + at, f64x2.mul(f64x2.mul(against, likelier), likelier));
  }
  const whole = f64x2.extract_lane(product, 0) * f64x2.extract_lane(product, 1);
  return f64x2.extract_lane(loss, 0) + f64x2.extract_lane(loss, 1) + Math.log(whole);
}

/**
 * The negative log likelihood of the rows whose part has its bit set in `mask`. Writes each row's residual
 * y − p and weight p(1 − p), which are 0 for the other rows. Both arrays have room for an even number.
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
  // The rows in `mask` are packed at the start of both arrays, and later spread back out from the end.
  let waiting = 0;
  for (let i = 0; i < count; i++) {
    put(residuals, waiting, (2 * get(events, i) - 1) * get(predictors, i));
    put(weights, waiting, -abs(get(predictors, i)));
    waiting += (mask >> getInt(parts, i)) & 1;
  }
  exponentiate(weights, waiting);
  if (waiting & 1) {
    // A row that adds nothing completes the last pair.
    put(residuals, waiting, 1);
    put(weights, waiting, 0);
  }
  let loss: f64 = 0;
  for (let first = 0; first < waiting; first += FACTORS)
    loss += evaluateRows(residuals + 8 * first, weights + 8 * first, min(FACTORS, waiting - first));
  for (let i = count - 1; i >= 0; i--) {
    const counts = (mask >> getInt(parts, i)) & 1;
    waiting -= counts;
    const residual = (2 * get(events, i) - 1) * get(residuals, waiting);
    store<i64>(weights + 8 * i, load<i64>(weights + 8 * waiting) & -(<i64>counts));
    store<i64>(residuals + 8 * i, reinterpret<i64>(residual) & -(<i64>counts));
  }
  return loss;
}
