/** Only none is 0%, and only all is 100%. */
export function percent(share: number): string {
  if (share > 0 && share < 0.01) return "<1%";
  if (share > 0.99 && share < 1) return ">99%";
  return `${Math.round(100 * share)}%`;
}

/** What rounds to zero has no sign. */
export const decimal = (value: number, decimals: number): string =>
  value.toFixed(decimals).replace(/^-(?=[0.]+$)/, "");

/** Three digits, or as many as tell apart the ends of an interval of this `width`. */
export function figure(value: number, width = Infinity): string {
  const size = Math.abs(value);
  if (size === 0) return "0";
  if (size === Infinity) return value > 0 ? "∞" : "-∞";
  const digits = Math.min(8, Math.max(3, Math.ceil(Math.log10(size / width)) + 1));
  if (size < 1e-4 || size >= 1e7) return value.toExponential(digits - 1);
  return size >= 10 ** (digits - 1) ? value.toFixed(0) : value.toPrecision(digits);
}

/** A narrow interval needs more than two decimals, or 1.001 to 1.004 would read as 1.00 to 1.00. */
export function ratio(value: number, width: number): string {
  if (value >= 99.95 || value < 0.01) return figure(value);
  return value.toFixed(Math.min(8, Math.max(2, 1 - Math.floor(Math.log10(width)))));
}

export const pValue = (p: number): string => (p < 0.001 ? "<0.001" : p.toFixed(3));
