import { formatDuration } from "../config/duration.js";
import { DAY_MS } from "../config/time-units.js";
import type { PatientSpan } from "./survey/survey.js";

const HOUR_MS = 3_600_000;
/** Two weeks of hourly rows. */
const MOST_ROWS_AN_EPISODE = 336;
const PERIODS_MS = [1, 2, 3, 7, 14, 30, 90, 180, 365, 730, 1825].map((days) => days * DAY_MS);

/** The settings of a cohort that forecasts again and again. Durations are as the configuration spells them. */
export interface RepeatDraft {
  readonly every: string;
  readonly for: string;
  /** How far ahead each forecast looks. */
  readonly horizon: string;
  /** How many periods of that length the sample's patients were followed for, together. */
  readonly periods: number;
  readonly alertAbove: number;
}

/** `events` is the number of the sample's patients who had the outcome. */
export function draftRepeat(everyMs: number, spans: readonly PatientSpan[], events: number): RepeatDraft {
  const horizonMs = everyMs >= DAY_MS ? 7 * everyMs : everyMs > 3 * HOUR_MS ? DAY_MS : 12 * HOUR_MS;
  const lengths = Float64Array.from(spans, ({ first, last }) => last - first).sort();
  const longMs = Math.max(lengths[Math.floor(0.99 * lengths.length)] ?? 0, 2 * everyMs);
  const forMs = Math.min(
    PERIODS_MS.find((period) => period >= longMs) ?? longMs,
    MOST_ROWS_AN_EPISODE * everyMs,
  );
  const periods = lengths.reduce((sum, length) => sum + Math.max(Math.min(length, forMs) / horizonMs, 1), 0);
  return {
    every: formatDuration(everyMs),
    for: formatDuration(forMs),
    horizon: formatDuration(horizonMs),
    periods,
    alertAbove: Number(Math.min((2 * events) / periods, 0.5).toPrecision(1)),
  };
}
