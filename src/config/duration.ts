import * as z from "zod";
import { DAY_MS } from "./time-units.js";

const UNIT_MS = { w: 7 * DAY_MS, d: DAY_MS, h: 3_600_000, m: 60_000, s: 1000, ms: 1 } as const;
const PATTERN = /^(?:0|-?(?:\d+(?:\.\d+)? ?(?:ms|[smhdw]))+)$/;
const EXPECTED = "expected a duration such as 500ms, 30s, 15m, 24h, 90d or 2w";

function parseDuration(text: string): number {
  let ms = 0;
  for (const [, amount, unit] of text.matchAll(/([\d.]+) ?(ms|[smhdw])/g)) {
    ms += Number(amount) * UNIT_MS[unit as keyof typeof UNIT_MS];
  }
  return Math.round(text.startsWith("-") ? -ms : ms);
}

/**
 * Formats a duration in the largest unit, up to days, that divides it. Above ten days, quarter days are
 * allowed.
 */
export function formatDuration(ms: number): string {
  if (ms > 10 * DAY_MS && ms % (DAY_MS / 4) === 0) return `${ms / DAY_MS}d`;
  const unit = (["d", "h", "m", "s"] as const).find((name) => ms % UNIT_MS[name] === 0) ?? "ms";
  return `${ms / UNIT_MS[unit]}${unit}`;
}

/** A duration is text such as `90d` in the file, and milliseconds once loaded. */
export const duration = z
  .union([z.string().regex(PATTERN, { error: EXPECTED, abort: true }), z.literal(0)], EXPECTED)
  .transform((text) => parseDuration(String(text)));

export const durationFromZero = duration.refine((ms) => ms >= 0, "expected a duration from zero up");

export const positiveDuration = duration.refine((ms) => ms > 0, "expected a duration above zero");
