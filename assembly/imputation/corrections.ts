// The correction of feature j is a ridge regression of its Gaussian residual on four terms of each other feature.
import {
  addProduct,
  addScaledQuads,
  dotQuads,
  get,
  getFloat,
  getInt,
  putFloat,
  putInt,
  quad,
  sumLanes,
} from "../vector";

/** The ridge penalty: the weight, in rows, of the prior that every coefficient is 0. */
const RIDGE: f32 = 200;

/**
 * A value's basis: whether it is a gap, and its line, V and S shapes, which are about uncorrelated for normal data.
 * Saved models use the same basis, in src/model/gap-filler.ts.
 */
export function basisOf(value: f32): v128 {
  if (isNaN(value)) return f32x4(1, 0, 0, 0);
  const x = f32x4.pmin(f32x4.pmax(f32x4.splat(value), f32x4(0, -5, -5, -1)), f32x4(0, 5, 5, 1));
  const line = f32x4.extract_lane(x, 1);
  return f32x4(0, 0.5 * line, abs(line) - 0.8, 1.5 * f32x4.extract_lane(x, 3) - line);
}

/**
 * The correction to feature j of one row. Feature j always counts as a gap here, so its own first coefficient
 * is the intercept.
 */
export function correctionOf(corrections: usize, basis: usize, features: i32, j: i32): f32 {
  const intercept = getFloat(corrections, 4 * j);
  return dotQuads(corrections, basis, features) + intercept * (1 - getFloat(basis, 4 * j));
}

/** The products of four rows' bases with v. Four at a time, as each load of v then serves them all. */
function dotFour(v: usize, a: usize, b: usize, c: usize, d: usize, features: i32): v128 {
  let sumA = f32x4.splat(0);
  let sumB = sumA;
  let sumC = sumA;
  let sumD = sumA;
  for (let at: usize = 0; at < (<usize>features) << 4; at += 16) {
    const factor = v128.load(v + at);
    sumA = addProduct(sumA, factor, v128.load(a + at));
    sumB = addProduct(sumB, factor, v128.load(b + at));
    sumC = addProduct(sumC, factor, v128.load(c + at));
    sumD = addProduct(sumD, factor, v128.load(d + at));
  }
  return f32x4(sumLanes(sumA), sumLanes(sumB), sumLanes(sumC), sumLanes(sumD));
}

function addFour(target: usize, factors: v128, a: usize, b: usize, c: usize, d: usize, features: i32): void {
  const forA = v128.shuffle<f32>(factors, factors, 0, 0, 0, 0);
  const forB = v128.shuffle<f32>(factors, factors, 1, 1, 1, 1);
  const forC = v128.shuffle<f32>(factors, factors, 2, 2, 2, 2);
  const forD = v128.shuffle<f32>(factors, factors, 3, 3, 3, 3);
  for (let at: usize = 0; at < (<usize>features) << 4; at += 16) {
    const first = addProduct(f32x4.mul(forA, v128.load(a + at)), forB, v128.load(b + at));
    const second = addProduct(f32x4.mul(forC, v128.load(c + at)), forD, v128.load(d + at));
    v128.store(target + at, f32x4.add(v128.load(target + at), f32x4.add(first, second)));
  }
}

/** Writes Bᵀ(Bv − residuals) + ridge·v, over `count` rows whose bases `members` lists. Null residuals are 0. */
function normalProduct(
  product: usize,
  v: usize,
  j: i32,
  features: i32,
  members: usize,
  residuals: usize,
  count: i32,
): void {
  memory.fill(product, 0, features << 4);
  const intercept = f32x4.splat(getFloat(v, 4 * j));
  let total = f32x4.splat(0);
  for (let i = 0; i < count; i += 4) {
    const a = <usize>getInt(members, i);
    const b = <usize>getInt(members, min(i + 1, count - 1));
    const c = <usize>getInt(members, min(i + 2, count - 1));
    const d = <usize>getInt(members, min(i + 3, count - 1));
    let factors = f32x4.add(dotFour(v, a, b, c, d, features), intercept);
    if (residuals) factors = f32x4.sub(factors, v128.load(residuals + 4 * i));
    factors = v128.and(factors, i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(count - i)));
    addFour(product, factors, a, b, c, d, features);
    total = f32x4.add(total, factors);
  }
  v128.store(quad(product, j), f32x4(sumLanes(total), 0, 0, 0));
  addScaledQuads(product, v, RIDGE, features);
}

/** A task: improves the correction of one of the `wanted` features by conjugate gradients. */
export function fitCorrections(
  chunk: i32,
  scratch: usize,
  wanted: usize,
  allCorrections: usize,
  rows: usize,
  count: i32,
  features: i32,
  width: i32,
  means: usize,
  bases: usize,
  steps: i32,
): void {
  const j = getInt(wanted, chunk);
  const corrections = quad(allCorrections, j * features);
  const gradient = scratch;
  const direction = quad(gradient, features);
  const product = quad(direction, features);
  const members = quad(product, features);
  const residuals = members + 4 * count;
  let having = 0;
  for (let i = 0; i < count; i++) {
    const basis = quad(bases, i * features);
    if (getFloat(basis, 4 * j) !== 0) continue;
    putInt(members, having, <i32>basis);
    putFloat(residuals, having++, <f32>get(rows, i * width + j) - getFloat(means, i * features + j));
  }
  normalProduct(gradient, corrections, j, features, members, residuals, having);
  memory.copy(direction, gradient, features << 4);
  let norm = dotQuads(gradient, gradient, features);
  for (let step = 0; step < steps && norm > 1e-12; step++) {
    normalProduct(product, direction, j, features, members, 0, having);
    const length = norm / dotQuads(direction, product, features);
    addScaledQuads(corrections, direction, -length, features);
    addScaledQuads(gradient, product, -length, features);
    const next = dotQuads(gradient, gradient, features);
    addScaledQuads(direction, direction, next / norm - 1, features);
    addScaledQuads(direction, gradient, 1, features);
    norm = next;
  }
}
