import type { Curve } from "./saved-model.js";

export type { Curve };

/** Interpolates linearly between the curve's points. Beyond either end, the curve is level. */
export function curveAt({ at, value }: Curve, x: number): number {
  let low = 0;
  let high = at.length - 1;
  if (x <= at[low]!) return value[low]!;
  if (x >= at[high]!) return value[high]!;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (at[middle]! <= x) low = middle;
    else high = middle;
  }
  return value[low]! + ((value[high]! - value[low]!) * (x - at[low]!)) / (at[high]! - at[low]!);
}
