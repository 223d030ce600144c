/** A column's name or a level must neither steer the terminal nor turn the direction of writing. */
export const printable = (text: string): string => text.replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]+/gu, " ");

export function figure(value: number): string {
  const size = Math.abs(value);
  if (size === 0) return "0";
  if (size < 1e-4 || size >= 1e7) return value.toExponential(2);
  return size >= 99.95 ? value.toFixed(0) : value.toPrecision(3);
}

/** A ratio and its interval share their decimals: two, or as many as show two digits of the interval's width. */
export function ratio(value: number, width: number): string {
  if (value >= 99.95 || value < 0.01) return figure(value);
  return value.toFixed(Math.min(8, Math.max(2, 1 - Math.floor(Math.log10(width)))));
}

export function percent(share: number): string {
  if (share > 0 && share < 0.01) return "<1%";
  return share < 1 && share > 0.99 ? ">99%" : `${Math.round(100 * share)}%`;
}

export const probability = (p: number): string => (p < 0.001 ? "<0.001" : p.toFixed(3));
