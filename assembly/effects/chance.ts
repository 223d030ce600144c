// biome-ignore-all lint/correctness/noPrecisionLoss: here these are 64-bit whole numbers.
let state: u64 = 0;

/** Starts a stream of its own for each episode and use, so that a draw owes nothing to the order of rows. */
export function seedChance(hash: u32, seed: u32): void {
  state = ((<u64>hash) << 32) | seed;
}

/** SplitMix64. */
function next(): u64 {
  state += 0x9e3779b97f4a7c15;
  let z = (state ^ (state >> 30)) * 0xbf58476d1ce4e5b9;
  z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
  return z ^ (z >> 31);
}

/** True with the chance e^gain. A bound settles most cases without the exponential. */
export function isAccepted(gain: f64): bool {
  const uniform = <f64>(<i32>(next() >> 33)) / 2147483648.0;
  return uniform < 1 + gain || uniform < Math.exp(gain);
}

/** A whole number from 0 up to `count`. */
export function pick(count: i32): i32 {
  return <i32>(((next() >> 32) * <u64>count) >> 32);
}

/** The sum of eight uniforms, with mean 0 and variance 1: near enough to normal for what a donor replaces. */
export function bell(): f64 {
  const bytes = next();
  const pairs = (bytes & 0x00ff00ff00ff00ff) + ((bytes >> 8) & 0x00ff00ff00ff00ff);
  return (<f64>(<i32>((pairs * 0x0001000100010001) >> 48)) - 1020) / 209.02;
}
