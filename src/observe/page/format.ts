const MINUS = "−";

export const count = (value: number): string => Math.round(value).toLocaleString("en-US");

export const plural = (value: number, noun: string): string =>
  `${count(value)} ${noun}${value === 1 ? "" : "s"}`;

/** Only none is 0%, and only all is 100%. */
export function percent(share: number): string {
  if (share > 0 && share < 0.005) return "<1%";
  if (share >= 0.995 && share < 1) return ">99%";
  return `${Math.round(100 * share)}%`;
}

export function fixed(value: number, decimals: number): string {
  const text = Math.abs(value).toFixed(decimals);
  return value < 0 && Number(text) > 0 ? MINUS + text : text;
}

export function significant(value: number): string {
  const size = Math.abs(value);
  const text =
    size !== 0 && (size < 1e-4 || size >= 1e6) ? value.toExponential(1) : `${+value.toPrecision(3)}`;
  return text.replaceAll("-", MINUS);
}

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
