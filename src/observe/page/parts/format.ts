import { decimal, figure } from "../../../report/words/numbers.js";

/** A page has a true minus sign, where a terminal has a hyphen. */
export const typeset = (number: string): string => number.replaceAll("-", "−");

/** Stands for a count that could point at a patient. */
export const TOO_FEW = "under 11";

export const count = (value: number): string => Math.round(value).toLocaleString("en-US");

export const plural = (value: number, noun: string): string =>
  `${count(value)} ${noun}${value === 1 ? "" : "s"}`;

export const fixed = (value: number, decimals: number): string => typeset(decimal(value, decimals));

export const significant = (value: number): string => typeset(figure(value));

/** An axis' label, with no zeros at its end. */
export const tickLabel = (value: number): string => typeset(`${+value.toPrecision(5)}`);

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
