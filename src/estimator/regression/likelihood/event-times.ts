/** How many of the sorted times are no later than this one. */
export function timesUpTo(times: ArrayLike<number>, time: number): number {
  let low = 0;
  for (let high = times.length; low < high; ) {
    const middle = (low + high) >> 1;
    if (times[middle]! <= time) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Time is cut into spans at the events' times. Span 0 comes before the first, and span s starts at the s-th. */
export interface EventTimes {
  readonly times: readonly number[];
  /** The number of events with which each span starts. */
  readonly ties: readonly number[];
  /** For each row, twice the span in which it ends, plus 1 if it ends with the event. */
  readonly places: Int32Array;
}

/** `events` are 0 or 1. */
export function eventTimesOf(events: Float64Array, durations: Float64Array): EventTimes {
  const times: number[] = [];
  const ties = [0];
  const sorted = new Float64Array(durations.length);
  let count = 0;
  for (let i = 0; i < durations.length; i++) if (events[i] === 1) sorted[count++] = durations[i]!;
  for (const time of sorted.subarray(0, count).sort()) {
    if (time !== times.at(-1)) ties[times.push(time)] = 0;
    ties[times.length]!++;
  }
  const places = new Int32Array(durations.length);
  for (let i = 0; i < places.length; i++) places[i] = 2 * timesUpTo(times, durations[i]!) + events[i]!;
  return { times, ties, places };
}

/** Nelson and Aalen's cumulative hazard, which uses no covariates, as a function of the duration. */
export function nelsonAalen({ times, ties, places }: EventTimes): (duration: number) => number {
  const ending = new Int32Array(ties.length);
  for (const place of places) ending[place >> 1]!++;
  const hazards = new Float64Array(ties.length);
  for (let s = 1, atRisk = places.length; s < ties.length; s++) {
    atRisk -= ending[s - 1]!;
    hazards[s] = hazards[s - 1]! + ties[s]! / atRisk;
  }
  return (duration) => hazards[timesUpTo(times, duration)]!;
}
