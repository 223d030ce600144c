/** A column's name or a level must neither steer the terminal nor turn the direction of writing. */
export const printable = (text: string): string => text.replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]+/gu, " ");

export function figure(value: number): string {
  const size = Math.abs(value);
  if (size === 0) return "0";
  if (size < 1e-4 || size >= 1e7) return value.toExponential(2);
  return size >= 99.95 ? value.toFixed(0) : value.toPrecision(3);
}

/** Near 1, a ratio gets the decimals that show two digits of its distance from 1. */
export function ratio(value: number): string {
  const distance = Math.abs(value - 1);
  if (distance >= 0.1 || distance === 0) return figure(value);
  return value.toFixed(Math.min(8, 1 - Math.floor(Math.log10(distance))));
}

export function percent(share: number): string {
  if (share > 0 && share < 0.01) return "<1%";
  return share < 1 && share > 0.99 ? ">99%" : `${Math.round(100 * share)}%`;
}

export const probability = (p: number): string => (p < 0.001 ? "<0.001" : p.toFixed(3));
