/** A column's name or a level must neither steer the terminal nor turn the direction of writing. */
export const printable = (text: string): string => text.replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]+/gu, " ");

/** Three digits, or as many as tell apart the ends of an interval of this `width`. */
export function figure(value: number, width = Infinity): string {
  const size = Math.abs(value);
  if (size === 0) return "0";
  const digits = Math.min(8, Math.max(3, Math.ceil(Math.log10(size / width)) + 1));
  if (size < 1e-4 || size >= 1e7) return value.toExponential(digits - 1);
  return size >= 10 ** (digits - 1) ? value.toFixed(0) : value.toPrecision(digits);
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
