import { addScaled, get, getInt, put, rowOf } from "./vector";

/** The b ≥ 0 that minimises curvature·b²/2 − pull·b + λ·b^γ. */
function shrink(pull: f64, curvature: f64, lambda: f64, gamma: f64): f64 {
  if (gamma === 1) return max(pull - lambda, 0) / curvature;
  if (gamma === 2 || lambda === 0 || pull === 0) return pull / (curvature + 2 * lambda);
  // In t = b^(γ−1) the optimality condition is convex, so Newton's method descends safely from above.
  const power = 1 / (gamma - 1);
  let t = min(pull / (lambda * gamma), (pull / curvature) ** (gamma - 1));
  for (let i = 0; i < 100 && t > 0; i++) {
    const b = t ** power;
    const step = (curvature * b + lambda * gamma * t - pull) / ((curvature * power * b) / t + lambda * gamma);
    t -= step;
    if (step <= 1e-14 * t) break;
  }
  return max(t, 0) ** power;
}

/**
 * Fu's shooting algorithm on βᵀGβ/2 − cᵀβ + λΣ|β|^γ. `gradient` holds c − Gβ and is kept so. Returns
 * whether a sweep moved nothing by more than `tolerance`, on the scale of squared error. A sweep takes the
 * `count` coordinates in `order`, of which the first `kept` have no penalty.
 */
export function descend(
  gram: usize,
  gradient: usize,
  beta: usize,
  width: i32,
  order: usize,
  count: i32,
  kept: i32,
  lambda: f64,
  gamma: f64,
  tolerance: f64,
  sweeps: i32,
): bool {
  for (let sweep = 0; sweep < sweeps; sweep++) {
    let largest: f64 = 0;
    for (let at = 0; at < count; at++) {
      const j = getInt(order, at);
      const curvature = get(gram, j * width + j);
      if (curvature <= 0) continue;
      const old = get(beta, j);
      const pull = get(gradient, j) + curvature * old;
      const next = copysign(shrink(abs(pull), curvature, at < kept ? 0 : lambda, gamma), pull);
      if (next === old) continue;
      put(beta, j, next);
      addScaled(gradient, rowOf(gram, j, width), old - next, width);
      largest = max(largest, curvature * (next - old) * (next - old));
    }
    if (largest <= tolerance) return true;
  }
  return false;
}
