import { get, getInt, rowOf } from "../vector";

/**
 * Writes the product of v with each of `count` rows: those that `chosen` lists, or else the first. Four go at a
 * time, as each load of v then serves them all, so `products` needs room for a multiple of four.
 */
export function dotRows(products: usize, v: usize, rows: usize, chosen: usize, count: i32, width: i32): void {
  for (let i = 0; i < count; i += 4, products += 32) {
    const a = rowOf(rows, chosenAt(chosen, i), width);
    const b = rowOf(rows, chosenAt(chosen, min(i + 1, count - 1)), width);
    const c = rowOf(rows, chosenAt(chosen, min(i + 2, count - 1)), width);
    const d = rowOf(rows, chosenAt(chosen, min(i + 3, count - 1)), width);
    let sumA = f64x2.splat(0);
    let sumB = sumA;
    let sumC = sumA;
    let sumD = sumA;
    for (let at: usize = 0; at < (<usize>width) << 3; at += 32) {
      const low = v128.load(v + at);
      const high = v128.load(v + at, 16);
      sumA = f64x2.add(sumA, dotQuad(a + at, low, high));
      sumB = f64x2.add(sumB, dotQuad(b + at, low, high));
      sumC = f64x2.add(sumC, dotQuad(c + at, low, high));
      sumD = f64x2.add(sumD, dotQuad(d + at, low, high));
    }
    v128.store(products, sumPairs(sumA, sumB));
    v128.store(products, sumPairs(sumC, sumD), 16);
  }
}

function chosenAt(chosen: usize, i: i32): i32 {
  return chosen ? getInt(chosen, i) : i;
}

function dotQuad(at: usize, low: v128, high: v128): v128 {
  return f64x2.add(f64x2.mul(low, v128.load(at)), f64x2.mul(high, v128.load(at, 16)));
}

function sumPairs(a: v128, b: v128): v128 {
  return f64x2.add(v128.shuffle<f64>(a, b, 0, 2), v128.shuffle<f64>(a, b, 1, 3));
}

/** sum += Zᵀw, which loads and stores the sum once for four rows. */
export function addScaledRows(sum: usize, rows: usize, factors: usize, count: i32, width: i32): void {
  for (let i = 0; i < count; i += 4) {
    const a = rowOf(rows, i, width);
    const b = rowOf(rows, min(i + 1, count - 1), width);
    const c = rowOf(rows, min(i + 2, count - 1), width);
    const d = rowOf(rows, min(i + 3, count - 1), width);
    const forA = f64x2.splat(get(factors, i));
    const forB = f64x2.splat(i + 1 < count ? get(factors, i + 1) : 0);
    const forC = f64x2.splat(i + 2 < count ? get(factors, i + 2) : 0);
    const forD = f64x2.splat(i + 3 < count ? get(factors, i + 3) : 0);
    for (let at: usize = 0; at < (<usize>width) << 3; at += 16) {
      const first = f64x2.add(f64x2.mul(forA, v128.load(a + at)), f64x2.mul(forB, v128.load(b + at)));
      const second = f64x2.add(f64x2.mul(forC, v128.load(c + at)), f64x2.mul(forD, v128.load(d + at)));
      v128.store(sum + at, f64x2.add(v128.load(sum + at), f64x2.add(first, second)));
    }
  }
}
