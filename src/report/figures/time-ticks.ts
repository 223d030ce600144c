const MINUTE_MS = 60_000;
const DAY_MS = 86_400_000;
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const MONTH_STEPS = [12_000, 6000, 2400, 1200, 600, 240, 120, 60, 24, 12, 6, 3, 2, 1];
const MINUTE_STEPS = [14 * 1440, 7 * 1440, 4 * 1440, 2880, 1440, 720, 360, 180, 120, 60, 30, 15, 10, 5, 2, 1];
const FEWEST_TICKS = 3;

/** `under` is a second line, such as the year, where that has changed since the tick before. */
export interface AxisTick {
  readonly value: number;
  readonly label: string;
  readonly under?: string | undefined;
}

function multiples(step: number, from: number, to: number): number[] {
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.max(0, Math.floor(to / step) - first + 1) }, (_, i) => (first + i) * step);
}

const monthOf = (date: Date): string => MONTHS[date.getUTCMonth()]!;
const dayOf = (date: Date): string => `${date.getUTCDate()} ${monthOf(date)}`;
const yearOf = (date: Date): string => String(date.getUTCFullYear());

function labelled(
  times: number[],
  label: (date: Date) => string,
  under?: (date: Date) => string,
): AxisTick[] {
  const below = times.map((time) => under?.(new Date(time)));
  return times.map((value, i) => ({
    value,
    label: label(new Date(value)),
    under: below[i] === below[i - 1] ? undefined : below[i],
  }));
}

/** Whole years, months, days, hours or minutes in UTC: the coarsest that give three ticks. */
export function timeTicks(from: number, to: number): AxisTick[] {
  const monthsAt = (time: number): number =>
    12 * new Date(time).getUTCFullYear() + new Date(time).getUTCMonth();
  for (const step of MONTH_STEPS) {
    const starts = multiples(step, monthsAt(from - 1) + 1, monthsAt(to));
    const times = starts.map((months) => new Date(0).setUTCFullYear(0, months, 1));
    if (times.length >= FEWEST_TICKS)
      return step >= 12 ? labelled(times, yearOf) : labelled(times, monthOf, yearOf);
  }
  const steps = MINUTE_STEPS.map((minutes) => minutes * MINUTE_MS);
  const step = steps.find((one) => multiples(one, from, to).length >= FEWEST_TICKS) ?? MINUTE_MS;
  const times = multiples(step, from, to);
  if (step >= DAY_MS) return labelled(times, dayOf, yearOf);
  return labelled(times, (date) => date.toISOString().slice(-13, -8), dayOf);
}
