const MINUS = "−";

/** Stands for a count that could point at a patient. */
export const TOO_FEW = "under 11";

export const count = (value: number): string => Math.round(value).toLocaleString("en-US");

export const plural = (value: number, noun: string): string =>
  `${count(value)} ${noun}${value === 1 ? "" : "s"}`;

/** Only none is 0%, and only all is 100%. */
export function percent(share: number): string {
  if (share > 0 && share < 0.01) return "<1%";
  if (share > 0.99 && share < 1) return ">99%";
  return `${Math.round(100 * share)}%`;
}

export function fixed(value: number, decimals: number): string {
  const text = Math.abs(value).toFixed(decimals);
  return value < 0 && Number(text) > 0 ? MINUS + text : text;
}

export function significant(value: number): string {
  const size = Math.abs(value);
  if (size === 0 || size === Infinity) return size === 0 ? "0" : "∞";
  const plain = size < 99.95 ? value.toPrecision(3) : count(value);
  return (size < 1e-4 || size >= 1e7 ? value.toExponential(2) : plain).replaceAll("-", MINUS);
}

/** A narrow interval needs more decimals, or 1.001 to 1.004 would read as 1.00 to 1.00. */
export function ratio(value: number, intervalWidth: number): string {
  const needed = 1 - Math.floor(Math.log10(intervalWidth));
  return value >= 0.01 && value < 99.95 ? fixed(value, Math.min(Math.max(needed, 2), 8)) : significant(value);
}

/** An axis' label, with no zeros at its end. */
export const tickLabel = (value: number): string => `${+value.toPrecision(5)}`.replaceAll("-", MINUS);

export const pValue = (p: number): string => (p >= 0.001 ? fixed(p, 3) : "<0.001");

/** In UTC, to the minute, or to the day where `dayOnly`. */
export function date(epochMs: number, dayOnly = false): string {
  const [day, time = ""] = (new Date(epochMs).toJSON() ?? "unknown").split("T");
  return dayOnly ? day! : `${day} ${time.slice(0, 5)}`;
}

export function duration(seconds: number): string {
  if (seconds < 1) return `${Math.round(seconds * 1000)} ms`;
  if (seconds < 120) return `${+seconds.toPrecision(2)} s`;
  if (seconds < 7200) return `${Math.round(seconds / 60)} min`;
  if (seconds < 172_800) return `${Math.round(seconds / 3600)} h`;
  return `${Math.round(seconds / 86_400)} days`;
}
