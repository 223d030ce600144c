import { LIMITS } from "../limits.js";
import type { PatientSpan } from "./survey/survey.js";

const HOUR = 3_600_000;
const DAY = 24 * HOUR;
const WINDOWS = [HOUR, 6 * HOUR, ...[1, 7, 14, 30, 90, 180, 365, 730, 1825].map((days) => days * DAY)];
const INTERVALS = [60_000, 600_000, HOUR, 6 * HOUR, ...[1, 7, 30, 90, 365, 1825].map((days) => days * DAY)];
const MOST_REFITS = 60;
const PATIENTS_A_COVARIATE = 10;
const FEWEST_IN_A_SLIDING_WINDOW = 200;

export interface ScheduleDraft {
  /** Null where the sample is too thin or too scattered for a sliding window. */
  readonly windowMs: number | null;
  readonly maxPatients: number;
  readonly everyMs: number;
  readonly minPatients: number;
  readonly spanMs: number;
  /** Whether times run ahead of the clock, as they do in data that was shifted to hide identities. */
  readonly isShifted: boolean;
}

/** The shortest window that covers a fair part of the sample, outlasts a stay and ends with enough patients. */
function chooseWindow(
  spans: readonly PatientSpan[],
  latest: number,
  spanMs: number,
  covariates: number,
): number | null {
  const longestStay = spans.reduce((most, { first, last }) => Math.max(most, last - first), 0);
  const needed = Math.max(FEWEST_IN_A_SLIDING_WINDOW, PATIENTS_A_COVARIATE * covariates);
  const suits = (size: number): boolean =>
    size >= spanMs / 5 &&
    size > 2 * longestStay &&
    spans.filter(({ first }) => first > latest - size).length >= needed;
  return WINDOWS.find(suits) ?? null;
}

/** Chooses the window, refit interval and `minPatients` with which a replay of the sample gives a series of models. */
export function draftSchedule(spans: readonly PatientSpan[], covariates: number, now: number): ScheduleDraft {
  const latest = spans.reduce((most, { last }) => Math.max(most, last), -Infinity);
  const ahead = spans.filter(({ last }) => last > now + DAY);
  // A few dates in the future are typing errors, which `futureTolerance` should catch. Many mean that dates were shifted.
  const isShifted = ahead.length > spans.length / 100;
  if (!isShifted && ahead.length > 0) {
    return draftSchedule(
      spans.filter(({ last }) => last <= now + DAY),
      covariates,
      now,
    );
  }
  const earliest = spans.reduce((least, { first }) => Math.min(least, first), Infinity);
  const spanMs = Math.max(latest - earliest, 0);
  return {
    windowMs: chooseWindow(spans, latest, spanMs, covariates),
    maxPatients: Math.min(Math.max(100_000, spans.length), LIMITS.patientsPerWindow),
    everyMs:
      spanMs === 0 ? HOUR : (INTERVALS.find((every) => spanMs / every <= MOST_REFITS) ?? INTERVALS.at(-1)!),
    minPatients: [100, 30, 10, 5].find((count) => count <= spans.length / 3) ?? 2,
    spanMs,
    isShifted,
  };
}
