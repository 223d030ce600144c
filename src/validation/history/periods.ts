import { gather, sortedBy } from "../columns.js";

const DAY_MS = 86_400_000;
/** Beyond this many, neighbouring periods are joined, so that a history stays small however long a node runs. */
export const MOST_PERIODS = 96;

/** Whole days in UTC, from `start` up to `end`, so that neither is a patient's own time. */
export interface Period {
  readonly start: number;
  readonly end: number;
  readonly rows: number;
}

/** The times between which a window holds every row. What a history says of other times is left as it is. */
export interface HeldSpan {
  readonly from: number;
  readonly to: number;
}

/** How one kind of period is made. */
export interface PeriodRules<Some extends Period> {
  /** Returns a function that takes a new period's rows one by one, and says whether they are enough so far. */
  counter(): (row: number) => boolean;
  summarise(period: Period, rows: Uint32Array): Some;
  /** Brings a period that still has as many rows up to date, or returns null if it must be cut afresh. */
  refresh(period: Some, rows: Uint32Array): Some | null;
  join(first: Some, second: Some): Some;
}

/**
 * Brings the periods within a window up to date. Each is the fewest whole days that hold enough rows. They are cut
 * afresh from the first one that has changed, and the newest rows wait until there are enough of them.
 */
export function updatePeriods<Some extends Period>(
  periods: readonly Some[],
  time: Float64Array,
  held: HeldSpan,
  rules: PeriodRules<Some>,
): Some[] {
  const order = sortedBy(time);
  const times = gather(time, order);
  // A window that has been made longer does not get back the rows that had left it.
  const from = Math.max(held.from, dayOf(times[0] ?? Infinity));
  const kept = periods.filter(({ start }) => start < from);
  const later = periods.filter(({ start }) => start >= from && start >= held.to);
  let next = firstAtOrAfter(times, kept.at(-1)?.end ?? -Infinity);
  for (const period of periods.slice(kept.length, periods.length - later.length)) {
    const rows = order.subarray(next, firstAtOrAfter(times, period.end));
    const refreshed = rows.length === period.rows && rules.refresh(period, rows);
    if (!refreshed) break;
    kept.push(refreshed);
    next += rows.length;
  }
  const last = firstAtOrAfter(times, later[0]?.start ?? Infinity);
  let isEnough = rules.counter();
  for (let i = next; i < last; i++) {
    if (!isEnough(order[i]!)) continue;
    const end = dayOf(times[i]!) + DAY_MS;
    const rows = order.subarray(next, firstAtOrAfter(times, end));
    kept.push(rules.summarise({ start: dayOf(times[next]!), end, rows: rows.length }, rows));
    next += rows.length;
    i = next - 1;
    isEnough = rules.counter();
  }
  return joinDownTo([...kept, ...later], MOST_PERIODS, rules.join);
}

/** Joins the neighbours that span the least time together, until no more than `most` periods are left. */
export function joinDownTo<Some extends Period>(
  periods: readonly Some[],
  most: number,
  join: (first: Some, second: Some) => Some,
): Some[] {
  const left = [...periods];
  const spanAt = (i: number): number => left[i + 1]!.end - left[i]!.start;
  while (left.length > most) {
    let shortest = 0;
    for (let i = 1; i < left.length - 1; i++) if (spanAt(i) < spanAt(shortest)) shortest = i;
    left.splice(shortest, 2, join(left[shortest]!, left[shortest + 1]!));
  }
  return left;
}

export function joinedSpan(first: Period, second: Period): Period {
  return { start: first.start, end: second.end, rows: first.rows + second.rows };
}

const dayOf = (time: number): number => Math.floor(time / DAY_MS) * DAY_MS;

function firstAtOrAfter(sorted: Float64Array, value: number): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle]! < value) low = middle + 1;
    else high = middle;
  }
  return low;
}
