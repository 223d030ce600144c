import { exp2 } from "../exponential";
import {
  CHUNK,
  EXPONENT,
  MASKS,
  PEAK,
  POOL_GROUP,
  RECEIVER,
  RESIDUAL,
  SIGN,
  SUM_W,
  SUM_WW,
  SUM_WX,
  VALUE,
} from "../layout";
import { addProduct, getInt, putInt, quad } from "../vector";
import { donorTerms, logWeights, maskOf, sharpnessOf } from "./distance";

/** How many donors are summed in 32-bit floats before the sum moves to 64 bits. */
const RUN = 64;
/** Sums that have fallen to this share of their peak are made again, before rounding error shows. */
const REMAINDER = 1.0 / 16;

/** 2^n for a whole n ≤ 0. */
function powerOfTwo(n: f32): f64 {
  return n < -200 ? 0 : reinterpret<f64>((<i64>(<i32>n + 1023)) << 52);
}

/** The sums of the lanes of a and of b, as two 64-bit floats. */
function sumEach(a: v128, b: v128): v128 {
  const halves = f32x4.add(v128.shuffle<f32>(a, b, 0, 4, 1, 5), v128.shuffle<f32>(a, b, 2, 6, 3, 7));
  return f64x2.promote_low_f32x4(f32x4.add(halves, v128.shuffle<f32>(halves, halves, 2, 3, 0, 1)));
}

/** Adds the donors of a pool to a receiver's sums, or takes them away where their sign is negative. */
function addDonors(receiver: usize, logs: usize, top: f32, pool: usize, donors: i32): void {
  const own = ceil(top);
  const shift = f32x4.splat(own);
  let weights = f64x2.splat(0);
  let weightedSums = weights;
  for (let first = 0; first < donors; first += RUN) {
    let w = f32x4.splat(0);
    let ww = w;
    let wx = w;
    let wr = w;
    for (const end = logs + 4 * min(RUN, donors - first); logs < end; logs += 16, pool += POOL_GROUP) {
      const weight = exp2(f32x4.sub(v128.load(logs), shift));
      const signed = f32x4.mul(weight, v128.load(pool, SIGN));
      w = f32x4.add(w, signed);
      ww = addProduct(ww, signed, weight);
      wx = addProduct(wx, signed, v128.load(pool, VALUE));
      wr = addProduct(wr, signed, v128.load(pool, RESIDUAL));
    }
    weights = f64x2.add(weights, sumEach(w, ww));
    weightedSums = f64x2.add(weightedSums, sumEach(wx, wr));
  }
  const before = load<f32>(receiver, EXPONENT);
  const exponent = max(before, own);
  const kept = powerOfTwo(before - exponent);
  const added = powerOfTwo(own - exponent);
  const keptWeights = f64x2.mul(v128.load(receiver, SUM_W), f64x2(kept, kept * kept));
  weights = f64x2.add(keptWeights, f64x2.mul(weights, f64x2(added, added * added)));
  const keptWeightedSums = f64x2.mul(v128.load(receiver, SUM_WX), f64x2.splat(kept));
  v128.store(receiver, weights, SUM_W);
  v128.store(receiver, f64x2.add(keptWeightedSums, f64x2.mul(weightedSums, f64x2.splat(added))), SUM_WX);
  store<f32>(receiver, exponent, EXPONENT);
  const peak = load<f32>(receiver, PEAK) * kept * kept;
  store<f32>(receiver, <f32>max(max(peak, (added * added) / 4), f64x2.extract_lane(weights, 1)), PEAK);
}

/** Adds a pool's donors to one receiver. `memo` caches their terms in `slots` slots, and `tags` holds each one's mask. */
function weigh(
  receiver: usize,
  pool: usize,
  donors: i32,
  tags: usize,
  memo: usize,
  slots: i32,
  logs: usize,
  neighbourhood: usize,
  bandwidth: f64,
  relative: bool,
): void {
  const mask = maskOf(receiver);
  const sharpness = sharpnessOf(neighbourhood, mask, bandwidth, relative);
  const slot = mask % slots;
  const terms = quad(memo, slot * ((donors + 3) >> 2));
  if (getInt(tags, slot) !== mask + 1) {
    putInt(tags, slot, mask + 1);
    donorTerms(terms, logs, pool, donors, neighbourhood, mask, sharpness);
  }
  const top = logWeights(logs, receiver, pool, donors, terms, neighbourhood, mask, sharpness);
  addDonors(receiver, logs, top, pool, donors);
}

/**
 * A task: brings the receivers' kernel sums up to date. The first `current` of them only take in the
 * `changes`, a pool of donors who entered or left. The others are summed over the whole `pool`.
 * The scratch starts with zeros, and caches the donors' terms from call to call.
 */
export function weighDonors(
  chunk: i32,
  scratch: usize,
  slots: i32,
  receivers: usize,
  count: i32,
  current: i32,
  pool: usize,
  donors: i32,
  changes: usize,
  changed: i32,
  neighbourhood: usize,
  bandwidth: f64,
  relative: bool,
): void {
  const changesTags = scratch + 4 * MASKS;
  const logs = changesTags + 4 * MASKS;
  const memo = quad(logs, 64 + ((max(donors, changed) + 3) >> 2));
  const changesMemo = quad(memo, slots * ((donors + 3) >> 2));
  for (let r = chunk * CHUNK; r < min(count, (chunk + 1) * CHUNK); r++) {
    const receiver = receivers + <usize>r * RECEIVER;
    const hasNoDonor = isNaN(load<f32>(receiver, EXPONENT));
    if (r < current) {
      if (hasNoDonor || changed === 0) continue;
      weigh(
        receiver,
        changes,
        changed,
        changesTags,
        changesMemo,
        slots,
        logs,
        neighbourhood,
        bandwidth,
        relative,
      );
      if (load<f64>(receiver, SUM_WW) > REMAINDER * load<f32>(receiver, PEAK)) continue;
    }
    v128.store(receiver, f64x2.splat(0), SUM_W);
    v128.store(receiver, f64x2.splat(0), SUM_WX);
    store<f32>(receiver, 0, PEAK);
    if (hasNoDonor) continue;
    store<f32>(receiver, -Infinity, EXPONENT);
    if (donors > 0)
      weigh(receiver, pool, donors, scratch, memo, slots, logs, neighbourhood, bandwidth, relative);
  }
}
