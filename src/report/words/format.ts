import { FEWEST_SCORED, type ScoreInterval } from "../../validation/types.js";
import { decimal, figure } from "./numbers.js";

/** A page has a true minus sign, where a terminal has a hyphen. */
export const typeset = (number: string): string => number.replaceAll("-", "−");

/** Stands for a count that could point at a patient. */
export const TOO_FEW = `under ${FEWEST_SCORED}`;
/** Stands in a cell whose figure does not apply. */
export const DASH = "–";

export const count = (value: number): string => Math.round(value).toLocaleString("en-US");

export const counted = (value: number, noun: string): string =>
  `${count(value)} ${noun}${value === 1 ? "" : "s"}`;

export const fixed = (value: number, decimals = 2): string => typeset(decimal(value, decimals));

export const significant = (value: number): string => typeset(figure(value));

/** Keeps two digits of a small share, as risks and thresholds need: 0.35%, 7.5%, 12%. */
export function finePercent(share: number): string {
  const value = 100 * share;
  if (value > 99 && value < 100) return ">99%";
  return `${typeset(String(Math.abs(value) < 10 ? Number(value.toPrecision(2)) : Math.round(value)))}%`;
}

export const bounds = ({ low, high }: ScoreInterval, decimals = 2): string =>
  `${fixed(low, decimals)} to ${fixed(high, decimals)}`;

/** In UTC. */
export const day = (epochMs: number): string => (new Date(epochMs).toJSON() ?? "unknown").split("T")[0]!;

export function minute(epochMs: number): string {
  const [date, time = ""] = (new Date(epochMs).toJSON() ?? "unknown").split("T");
  return `${date} ${time.slice(0, 5)}`;
}

export function spokenDuration(seconds: number): string {
  if (seconds < 1) return `${Math.round(seconds * 1000)} ms`;
  if (seconds < 120) return `${+seconds.toPrecision(2)} s`;
  if (seconds < 7200) return `${Math.round(seconds / 60)} min`;
  if (seconds < 172_800) return `${Math.round(seconds / 3600)} h`;
  return `${Math.round(seconds / 86_400)} days`;
}
