/** The greatest of 1, 2 or 5 times a power of ten that does not exceed `size`. It is 0 for a size of 0. */
export function stepFor(size: number): number {
  if (!(size > 0 && size < Infinity)) return 0;
  const power = Number(`1e${Math.floor(Math.log10(size))}`);
  return power * (size >= 5 * power ? 5 : size >= 2 * power ? 2 : 1);
}

/** The multiple of `step` that `round` chooses, without the trailing digits that multiplication leaves. */
export function roundTo(value: number, step: number, round = Math.round): number {
  return step > 0 ? Number((round(value / step) * step).toPrecision(15)) : value;
}
