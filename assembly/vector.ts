// Vectors and matrices are pointers to 64-bit floats. A row's `width` is a multiple of four.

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

/** vᵀMv */
export function quadraticForm(matrix: usize, v: usize, width: i32): f64 {
  let sum: f64 = 0;
  for (let i = 0; i < width; i++) {
    if (get(v, i) !== 0) sum += get(v, i) * dot(rowOf(matrix, i, width), v, width);
  }
  return sum;
}

/** product = A·Bᵀ, where A has `rows` rows and B is square. */
export function multiplyTransposed(product: usize, a: usize, b: usize, rows: i32, width: i32): void {
  for (let i = 0; i < rows; i++) {
    for (let j = 0; j < width; j++) {
      put(product, i * width + j, dot(rowOf(a, i, width), rowOf(b, j, width), width));
    }
  }
}
