// PRIME's weight is exp(−(x − u)ᵀM(x − u)/2h²) on the features that the receiver x has. The term in x alone
// is the same for every donor u, which leaves (Mx)ᵀu and a term in u that receivers with the same gaps share.
import { DIMENSIONS, METRIC, POOL_GROUP, VARIANCES, WEIGHTS } from "../layout";
import { addProduct, getFloat, quad } from "../vector";

/** A bit for each feature of the neighbourhood that the receiver has. */
export function maskOf(receiver: usize): i32 {
  const low = v128.load(receiver);
  const high = v128.load(receiver, 16);
  return i32x4.bitmask(f32x4.eq(low, low)) | (i32x4.bitmask(f32x4.eq(high, high)) << 4);
}

/** log₂e / h², with the weights of the features in `mask` averaging 1. A relative h is `bandwidth`·√|A|. */
export function sharpnessOf(neighbourhood: usize, mask: i32, bandwidth: f64, relative: bool): f32 {
  let total: f64 = 0;
  for (let a = 0; a < DIMENSIONS; a++) if ((mask >> a) & 1) total += getFloat(neighbourhood + WEIGHTS, a);
  if (total === 0) return 0;
  return <f32>min(1e12, (Math.LOG2E * (relative ? 1 : popcnt(mask))) / (bandwidth * bandwidth * total));
}

/** Writes −E[uᵀMu]/2h² for each donor. A donor's own gaps count by their variance. Uses 1 KiB of scratch. */
export function donorTerms(
  terms: usize,
  scratch: usize,
  pool: usize,
  donors: i32,
  neighbourhood: usize,
  mask: i32,
  sharpness: f32,
): void {
  for (let a = 0; a < DIMENSIONS; a++) {
    for (let b = 0; b <= a; b++) {
      const entry = getFloat(neighbourhood + METRIC, a * DIMENSIONS + b) * (a === b ? -0.5 : -1) * sharpness;
      v128.store(quad(scratch, a * DIMENSIONS + b), f32x4.splat((mask >> a) & (mask >> b) & 1 ? entry : 0));
    }
  }
  for (let g = 0; 4 * g < donors; g++) {
    const u = pool + g * POOL_GROUP;
    let sum = f32x4.splat(0);
    for (let rest = mask; rest !== 0; rest &= rest - 1) {
      const a = ctz(rest);
      const m = quad(scratch, a * DIMENSIONS);
      let inner = f32x4.mul(v128.load(m), v128.load(u));
      if (a > 0) inner = addProduct(inner, v128.load(m, 16), v128.load(u, 16));
      if (a > 1) inner = addProduct(inner, v128.load(m, 32), v128.load(u, 32));
      if (a > 2) inner = addProduct(inner, v128.load(m, 48), v128.load(u, 48));
      if (a > 3) inner = addProduct(inner, v128.load(m, 64), v128.load(u, 64));
      if (a > 4) inner = addProduct(inner, v128.load(m, 80), v128.load(u, 80));
      if (a > 5) inner = addProduct(inner, v128.load(m, 96), v128.load(u, 96));
      if (a > 6) inner = addProduct(inner, v128.load(m, 112), v128.load(u, 112));
      const varianceTerm = f32x4.mul(v128.load(quad(m, a)), v128.load(quad(u, a), VARIANCES));
      sum = f32x4.add(sum, addProduct(varianceTerm, inner, v128.load(quad(u, a))));
    }
    v128.store(quad(terms, g), sum);
  }
  for (let d = donors; d & 3; d++) store<f32>(terms + 4 * d, -Infinity);
}

/** Writes each donor's log₂ weight, and returns the largest. */
export function logWeights(
  logs: usize,
  receiver: usize,
  pool: usize,
  donors: i32,
  terms: usize,
  neighbourhood: usize,
  mask: i32,
  sharpness: f32,
): f32 {
  let low = f32x4.splat(0);
  let high = low;
  for (let rest = mask; rest !== 0; rest &= rest - 1) {
    const x = v128.load32_splat(receiver + 4 * ctz(rest));
    const row = neighbourhood + 32 * ctz(rest);
    low = addProduct(low, x, v128.load(row, METRIC));
    high = addProduct(high, x, v128.load(row, METRIC + 16));
  }
  const scale = f32x4.splat(sharpness);
  low = v128.and(f32x4.mul(low, scale), f32x4.eq(v128.load(receiver), v128.load(receiver)));
  high = v128.and(f32x4.mul(high, scale), f32x4.eq(v128.load(receiver, 16), v128.load(receiver, 16)));
  const x0 = v128.shuffle<f32>(low, low, 0, 0, 0, 0);
  const x1 = v128.shuffle<f32>(low, low, 1, 1, 1, 1);
  const x2 = v128.shuffle<f32>(low, low, 2, 2, 2, 2);
  const x3 = v128.shuffle<f32>(low, low, 3, 3, 3, 3);
  const x4 = v128.shuffle<f32>(high, high, 0, 0, 0, 0);
  const x5 = v128.shuffle<f32>(high, high, 1, 1, 1, 1);
  const x6 = v128.shuffle<f32>(high, high, 2, 2, 2, 2);
  const x7 = v128.shuffle<f32>(high, high, 3, 3, 3, 3);
  let top = f32x4.splat(-Infinity);
  for (let at: usize = 0, u = pool; at < <usize>donors * 4; at += 16, u += POOL_GROUP) {
    let even = addProduct(v128.load(terms + at), x0, v128.load(u));
    let odd = f32x4.mul(x1, v128.load(u, 16));
    even = addProduct(even, x2, v128.load(u, 32));
    odd = addProduct(odd, x3, v128.load(u, 48));
    even = addProduct(even, x4, v128.load(u, 64));
    odd = addProduct(odd, x5, v128.load(u, 80));
    even = addProduct(even, x6, v128.load(u, 96));
    odd = addProduct(odd, x7, v128.load(u, 112));
    const log = f32x4.add(even, odd);
    v128.store(logs + at, log);
    top = f32x4.pmax(top, log);
  }
  top = f32x4.pmax(top, v128.shuffle<f32>(top, top, 2, 3, 0, 1));
  return f32x4.extract_lane(f32x4.pmax(top, v128.shuffle<f32>(top, top, 1, 0, 3, 2)), 0);
}
