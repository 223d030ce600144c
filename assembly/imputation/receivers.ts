import { CHUNK, CORRECTION, DIMENSIONS, EXPONENT, LINEAR, REACH, RECEIVER } from "../layout";
import { get, getFloat, getInt, putFloat, quad, rowOf } from "../vector";
import { correctionOf } from "./corrections";

/** Whether the row has one of the features in a list that ends with -1. */
function hasAny(row: usize, list: usize): bool {
  for (let a = 0; getInt(list, a) >= 0; a++) if (!isNaN(get(row, getInt(list, a)))) return true;
  return false;
}

function isEmpty(row: usize, features: i32, j: i32): bool {
  for (let k = 0; k < features; k++) if (k !== j && !isNaN(get(row, k))) return false;
  return true;
}

/** A task: makes feature j of each chosen row a receiver. `neverObservedWith` lists features never observed with j. */
export function describeReceivers(
  chunk: i32,
  _scratch: usize,
  receivers: usize,
  chosen: usize,
  count: i32,
  j: i32,
  rows: usize,
  features: i32,
  width: i32,
  means: usize,
  bases: usize,
  corrections: usize,
  neighbourhood: usize,
  neverObservedWith: usize,
): void {
  for (let r = chunk * CHUNK; r < min(count, (chunk + 1) * CHUNK); r++) {
    const i = getInt(chosen, r);
    const row = rowOf(rows, i, width);
    const receiver = receivers + <usize>r * RECEIVER;
    for (let a = 0; a < DIMENSIONS; a++) {
      const k = getInt(neighbourhood, a);
      const value: f32 = k < 0 ? NaN : <f32>get(row, k);
      putFloat(receiver, a, abs(value) > REACH ? copysign(REACH, value) : value);
    }
    const hasNoDonor = hasAny(row, neverObservedWith);
    const isUncorrected = hasNoDonor || isEmpty(row, features, j);
    store<f32>(receiver, getFloat(means, i * features + j), LINEAR);
    store<f32>(
      receiver,
      isUncorrected
        ? 0
        : correctionOf(quad(corrections, j * features), quad(bases, i * features), features, j),
      CORRECTION,
    );
    store<f32>(receiver, hasNoDonor ? NaN : 0, EXPONENT);
  }
}
