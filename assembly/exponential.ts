import { addProduct, rowOf } from "./vector";

/** 2^x for x up to 127, to 4 parts in a million: a quartic for the fraction, and the rest added to the exponent. */
export function exp2(x: v128): v128 {
  const rounder = f32x4.splat(12582912);
  const clamped = f32x4.pmax(x, f32x4.splat(-50));
  const shifted = f32x4.add(clamped, rounder);
  const f = f32x4.sub(clamped, f32x4.sub(shifted, rounder));
  let p = addProduct(f32x4.splat(0.05592198), f, f32x4.splat(0.00966637));
  p = addProduct(f32x4.splat(0.2402235), f, p);
  p = addProduct(f32x4.splat(0.69312105), f, p);
  p = addProduct(f32x4.splat(1), f, p);
  return i32x4.add(p, i32x4.shl(shifted, 23));
}

function addTimes(constant: f64, a: v128, b: v128): v128 {
  return f64x2.add(f64x2.splat(constant), f64x2.mul(a, b));
}

/**
 * Replaces each x ≤ 0 with e^x, to 15 digits, two at a time: a power of two, times Padé's fraction for what is left.
 */
export function exponentiate(values: usize, count: i32): void {
  const rounder = f64x2.splat(6755399441055744 + 1023);
  const end = rowOf(values, count, 1);
  // With an odd count the last pair overwrites the next number, so that is saved and put back.
  const following = load<f64>(end);
  for (; values < end; values += 16) {
    const x = f64x2.pmax(v128.load(values), f64x2.splat(-708));
    const shifted = f64x2.add(f64x2.mul(x, f64x2.splat(Math.LOG2E)), rounder);
    const n = f64x2.sub(shifted, rounder);
    // The logarithm of 2 in two parts, of which the first multiplies exactly.
    const near = f64x2.sub(x, f64x2.mul(n, f64x2.splat(0.693145751953125)));
    const r = f64x2.sub(near, f64x2.mul(n, f64x2.splat(1.4286068203094173e-6)));
    const square = f64x2.mul(r, r);
    const even = addTimes(30240, square, addTimes(3360, square, f64x2.splat(30)));
    const odd = f64x2.mul(r, addTimes(15120, square, f64x2.add(square, f64x2.splat(420))));
    const fraction = f64x2.div(f64x2.add(even, odd), f64x2.sub(even, odd));
    v128.store(values, f64x2.mul(fraction, i64x2.shl(shifted, 52)));
  }
  store<f64>(end, following);
}
