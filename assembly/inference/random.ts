// biome-ignore-all lint/correctness/noPrecisionLoss: here these are 64-bit whole numbers.
import { CHUNK } from "../layout";
import { getInt, put } from "../vector";

/** 64 random bits from a row's hash and a seed, so that a draw does not depend on the order of the rows. */
export function chanceOf(hash: u32, seed: u32): u64 {
  return nextChance(((<u64>hash) << 32) | seed);
}

/** SplitMix64. */
export function nextChance(chance: u64): u64 {
  let z = chance + 0x9e3779b97f4a7c15;
  z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
  z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
  return z ^ (z >> 31);
}

/** A whole number from 0 up to `count`. */
export function pick(chance: u32, count: i32): i32 {
  return <i32>((<u64>chance * <u64>count) >> 32);
}

/**
 * A nearly normal variate: the sum of eight uniforms, scaled to mean 0 and variance 1. That is close enough,
 * as donors replace the values drawn with it.
 */
export function bell(chance: u64): f64 {
  const pairs = (chance & 0x00ff00ff00ff00ff) + ((chance >> 8) & 0x00ff00ff00ff00ff);
  return <f64>(<i32>((pairs * 0x0001000100010001) >> 48) - 1020) * (1 / 209.02);
}

/**
 * A task: writes how often a bootstrap resample takes each row's patient. The count is Poisson with mean 1,
 * and comes from the patient's hash, so that other patients do not change it.
 */
export function resamplePatients(
  chunk: i32,
  _scratch: usize,
  taken: usize,
  hashes: usize,
  count: i32,
  seed: u32,
): void {
  const none = 2147483648.0 / Math.E;
  for (let i = chunk * CHUNK; i < min(count, (chunk + 1) * CHUNK); i++) {
    const uniform = <f64>(<i32>(chanceOf(getInt(hashes, i), seed) >> 33));
    let times = i32(uniform >= none) + i32(uniform >= 2 * none) + i32(uniform >= 2.5 * none);
    for (let chance = none / 6, below = 2.5 * none + chance; uniform >= below; below += chance)
      chance /= ++times;
    put(taken, i, times);
  }
}
