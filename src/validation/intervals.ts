import type { ScoreInterval } from "./types.js";

export const Z_95 = 1.959964;
/**
 * Intervals are rounded to this many digits, as later ones depend on the order in which patients were
 * numbered.
 */
const DIGITS = 8;

/** A scale on which a score's error is near to normal, and which keeps its interval within its range. */
export interface IntervalScale {
  forward(value: number): number;
  back(value: number): number;
  derivative(value: number): number;
}

export const logit = (share: number): number => Math.log(share / (1 - share));
export const expit = (logOdds: number): number => 1 / (1 + Math.exp(-logOdds));

export const PLAIN_SCALE: IntervalScale = { forward: Number, back: Number, derivative: () => 1 };
export const LOG_SCALE: IntervalScale = { forward: Math.log, back: Math.exp, derivative: (x) => 1 / x };
export const LOGIT_SCALE: IntervalScale = {
  forward: logit,
  back: expit,
  derivative: (x) => 1 / (x * (1 - x)),
};

/** The sandwich estimate, from each patient's total influence. Patients are independent, and their rows are not. */
export function clusteredError(byPatient: Float64Array, patients: number): number {
  let squares = 0;
  for (let i = 0; i < byPatient.length; i++) squares += byPatient[i]! ** 2;
  return Math.sqrt((squares * patients) / (patients - 1));
}

/**
 * The 95% interval of a score. Null where the score is at the end of its range, or its standard error is 0.
 */
export function intervalOf(value: number, error: number, scale: IntervalScale): ScoreInterval | null {
  const margin = Z_95 * error * scale.derivative(value);
  const end = (by: number): number => Number(scale.back(scale.forward(value) + by).toPrecision(DIGITS));
  const [low, high] = [end(-margin), end(margin)];
  return Number.isFinite(low + high) && low < high ? { low, high } : null;
}

/** The standard error that an interval stands for, on the scale on which it was made. */
export function errorOf(interval: ScoreInterval | null | undefined, scale = PLAIN_SCALE): number | null {
  return interval ? (scale.forward(interval.high) - scale.forward(interval.low)) / (2 * Z_95) : null;
}
