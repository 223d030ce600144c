// Vectors and matrices are pointers, to 64-bit floats unless a name says otherwise.
// A row's `width` is a multiple of four.

export function get(vector: usize, i: i32): f64 {
  return load<f64>(vector + ((<usize>i) << 3));
}

export function put(vector: usize, i: i32, value: f64): void {
  store<f64>(vector + ((<usize>i) << 3), value);
}

export function getInt(vector: usize, i: i32): i32 {
  return load<i32>(vector + ((<usize>i) << 2));
}

export function rowOf(matrix: usize, i: i32, width: i32): usize {
  return matrix + ((<usize>i * <usize>width) << 3);
}

/** Where a share starts, when `count` things are dealt into `shares` runs of a multiple of four. */
export function shareStart(share: i32, shares: i32, count: i32): i32 {
  return min(count, share * (((count + shares - 1) / shares + 3) & ~3));
}

export function dot(a: usize, b: usize, width: i32): f64 {
  let low = f64x2.splat(0);
  let high = low;
  for (const end = rowOf(a, 1, width); a < end; a += 32, b += 32) {
    low = f64x2.add(low, f64x2.mul(v128.load(a), v128.load(b)));
    high = f64x2.add(high, f64x2.mul(v128.load(a, 16), v128.load(b, 16)));
  }
  low = f64x2.add(low, high);
  return f64x2.extract_lane(low, 0) + f64x2.extract_lane(low, 1);
}

/** target += factor · source */
export function addScaled(target: usize, source: usize, factor: f64, width: i32): void {
  const f = f64x2.splat(factor);
  for (const end = rowOf(target, 1, width); target < end; target += 32, source += 32) {
    v128.store(target, f64x2.add(v128.load(target), f64x2.mul(f, v128.load(source))));
    v128.store(target, f64x2.add(v128.load(target, 16), f64x2.mul(f, v128.load(source, 16))), 16);
  }
}

/** Writes zeros, rounded up to 16 bytes. Shared memory makes the engine's own fill take one number at a time. */
export function clear(target: usize, bytes: usize): void {
  for (const end = target + bytes; target < end; target += 16) v128.store(target, i64x2.splat(0));
}

/** vᵀMv */
export function quadraticForm(matrix: usize, v: usize, width: i32): f64 {
  let sum: f64 = 0;
  for (let i = 0; i < width; i++) {
    if (get(v, i) !== 0) sum += get(v, i) * dot(rowOf(matrix, i, width), v, width);
  }
  return sum;
}

export function getFloat(vector: usize, i: i32): f32 {
  return load<f32>(vector + ((<usize>i) << 2));
}

export function putFloat(vector: usize, i: i32, value: f32): void {
  store<f32>(vector + ((<usize>i) << 2), value);
}

export function putInt(vector: usize, i: i32, value: i32): void {
  store<i32>(vector + ((<usize>i) << 2), value);
}

/** The address of the i-th group of four 32-bit floats. */
export function quad(vector: usize, i: i32): usize {
  return vector + ((<usize>i) << 4);
}

export function sumLanes(v: v128): f32 {
  const pairs = f32x4.add(v, v128.shuffle<f32>(v, v, 2, 3, 0, 1));
  return f32x4.extract_lane(pairs, 0) + f32x4.extract_lane(pairs, 1);
}

/** sum + a·b in each lane */
export function addProduct(sum: v128, a: v128, b: v128): v128 {
  return f32x4.add(sum, f32x4.mul(a, b));
}

export function dotQuads(a: usize, b: usize, quads: i32): f32 {
  let even = f32x4.splat(0);
  let odd = even;
  for (const end = quad(a, quads & ~1); a < end; a += 32, b += 32) {
    even = addProduct(even, v128.load(a), v128.load(b));
    odd = addProduct(odd, v128.load(a, 16), v128.load(b, 16));
  }
  if (quads & 1) even = addProduct(even, v128.load(a), v128.load(b));
  return sumLanes(f32x4.add(even, odd));
}

export function addScaledQuads(target: usize, source: usize, factor: f32, quads: i32): void {
  const f = f32x4.splat(factor);
  for (const end = quad(target, quads & ~1); target < end; target += 32, source += 32) {
    v128.store(target, addProduct(v128.load(target), f, v128.load(source)));
    v128.store(target, addProduct(v128.load(target, 16), f, v128.load(source, 16)), 16);
  }
  if (quads & 1) v128.store(target, addProduct(v128.load(target), f, v128.load(source)));
}
