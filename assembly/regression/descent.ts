import { addScaled, get, put, rowOf } from "../vector";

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
 * Moves one block to the penalised minimum of a quadratic that lies above the loss, and returns the size of the move
 * on the scale of squared error. For a block of one term that is the exact minimum.
 */
function updateBlock(
  gram: usize,
  gradient: usize,
  beta: usize,
  width: i32,
  first: i32,
  end: i32,
  lambda: f64,
  gamma: f64,
): f64 {
  // By Gershgorin's theorem, no eigenvalue of the block exceeds this.
  let curvature: f64 = 0;
  for (let j = first; j < end; j++) {
    let sum: f64 = 0;
    for (let k = first; k < end; k++) sum += abs(get(gram, j * width + k));
    curvature = max(curvature, sum);
  }
  if (curvature <= 0) return 0;
  let squares: f64 = 0;
  for (let j = first; j < end; j++) {
    const pull = get(gradient, j) + curvature * get(beta, j);
    squares += pull * pull;
  }
  const length = sqrt(squares);
  const size = shrink(length, curvature, lambda, gamma);
  let moved: f64 = 0;
  // The block's terms move together, so their moves are held in the room after the gradient until all are
  // known.
  for (let j = first; j < end; j++) {
    const old = get(beta, j);
    const next = size > 0 ? size * ((get(gradient, j) + curvature * old) / length) : 0;
    put(beta, j, next);
    put(gradient, width + j - first, old - next);
  }
  for (let j = first; j < end; j++) {
    const back = get(gradient, width + j - first);
    if (back !== 0) addScaled(gradient, rowOf(gram, j, width), back, width);
    moved += curvature * back * back;
  }
  return moved;
}

/**
 * Block coordinate descent on βᵀGβ/2 − cᵀβ + λΣ(weight · ‖β‖)^γ, which for blocks of one term is Fu's shooting.
 * `gradient` holds c − Gβ and is kept so, and has room for another `width` numbers after it. Each of the `blocks` is
 * three numbers: its first term, its size and its weight. Returns whether a pass moved none by more than `tolerance`.
 */
export function descend(
  gram: usize,
  gradient: usize,
  beta: usize,
  width: i32,
  blocks: usize,
  count: i32,
  lambda: f64,
  gamma: f64,
  tolerance: f64,
  passes: i32,
): bool {
  for (let pass = 0; pass < passes; pass++) {
    let largest: f64 = 0;
    for (let b = 0; b < count; b++) {
      const first = <i32>get(blocks, 3 * b);
      const end = first + <i32>get(blocks, 3 * b + 1);
      const weight = get(blocks, 3 * b + 2);
      const own = lambda * (gamma === 1 || weight === 1 ? weight : weight ** gamma);
      largest = max(largest, updateBlock(gram, gradient, beta, width, first, end, own, gamma));
    }
    if (largest <= tolerance) return true;
  }
  return false;
}
