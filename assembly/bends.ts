// The bends of feature j are a ridge regression of its Gaussian residual on four terms of each other feature.
import { addScaledQuads, dotQuads, get, getFloat, quad } from "./vector";

/** The prior that every coefficient is 0, in patients. */
const RIDGE: f32 = 200;

/** Whether the value is a gap, and its line, V and S shapes, which are about uncorrelated for normal data. */
export function basisOf(value: f32): v128 {
  if (isNaN(value)) return f32x4(1, 0, 0, 0);
  const x = f32x4.pmin(f32x4.pmax(f32x4.splat(value), f32x4(0, -5, -5, -1)), f32x4(0, 5, 5, 1));
  const line = f32x4.extract_lane(x, 1);
  return f32x4(0, 0.5 * line, abs(line) - 0.8, 1.5 * f32x4.extract_lane(x, 3) - line);
}

/** Feature j counts as a gap whether the row has it or not, so its own first coefficient is the intercept. */
export function bendOf(bends: usize, basis: usize, features: i32, j: i32): f32 {
  const intercept = getFloat(bends, 4 * j);
  return dotQuads(bends, basis, features) + intercept * (1 - getFloat(basis, 4 * j));
}

/** Writes Bᵀ(Bv − target·residual) + ridge·v, over the rows that have feature j. */
function normalProduct(
  product: usize,
  v: usize,
  target: f32,
  j: i32,
  rows: usize,
  count: i32,
  features: i32,
  width: i32,
  means: usize,
  bases: usize,
): void {
  memory.fill(product, 0, features << 4);
  let total: f32 = 0;
  for (let i = 0; i < count; i++) {
    const basis = quad(bases, i * features);
    if (getFloat(basis, 4 * j) !== 0) continue;
    let factor = bendOf(v, basis, features, j);
    if (target !== 0) factor -= <f32>get(rows, i * width + j) - getFloat(means, i * features + j);
    addScaledQuads(product, basis, factor, features);
    total += factor;
  }
  v128.store(quad(product, j), f32x4(total, 0, 0, 0));
  addScaledQuads(product, v, RIDGE, features);
}

/** A task: improves the bends of feature j by conjugate gradients. */
export function fitBends(
  j: i32,
  scratch: usize,
  allBends: usize,
  rows: usize,
  count: i32,
  features: i32,
  width: i32,
  means: usize,
  bases: usize,
  steps: i32,
): void {
  const bends = quad(allBends, j * features);
  const gradient = scratch;
  const direction = quad(gradient, features);
  const product = quad(direction, features);
  normalProduct(gradient, bends, 1, j, rows, count, features, width, means, bases);
  memory.copy(direction, gradient, features << 4);
  let norm = dotQuads(gradient, gradient, features);
  for (let step = 0; step < steps && norm > 1e-12; step++) {
    normalProduct(product, direction, 0, j, rows, count, features, width, means, bases);
    const length = norm / dotQuads(direction, product, features);
    addScaledQuads(bends, direction, -length, features);
    addScaledQuads(gradient, product, -length, features);
    const next = dotQuads(gradient, gradient, features);
    addScaledQuads(direction, direction, next / norm - 1, features);
    addScaledQuads(direction, gradient, 1, features);
    norm = next;
  }
}
