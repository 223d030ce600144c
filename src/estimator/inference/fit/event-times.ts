import type { OutcomeRows } from "../window/outcome-rows.js";

/** How many of the sorted times are no later than this one. */
function timesUpTo(times: ArrayLike<number>, time: number): number {
  let low = 0;
  for (let high = times.length; low < high; ) {
    const middle = (low + high) >> 1;
    if (times[middle]! <= time) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Time is cut into spans at the events' times. Span 0 comes before the first, and span s starts at the s-th. */
interface Spans {
  readonly times: readonly number[];
  /** The span in which each row ends. */
  readonly spanOf: Int32Array;
  /** The events with which each span starts. */
  readonly ties: readonly number[];
}

const known = new WeakMap<OutcomeRows, Spans>();

export function spansOf(episodes: OutcomeRows): Spans {
  if (!known.has(episodes)) known.set(episodes, cutTime(episodes));
  return known.get(episodes)!;
}

function cutTime({ outcomes, durations }: OutcomeRows): Spans {
  const times: number[] = [];
  const ties = [0];
  const sorted = new Float64Array(durations.length);
  let events = 0;
  for (let i = 0; i < durations.length; i++) if (outcomes[i] === 1) sorted[events++] = durations[i]!;
  for (const time of sorted.subarray(0, events).sort()) {
    if (time !== times.at(-1)) ties[times.push(time)] = 0;
    ties[times.length]!++;
  }
  const spanOf = new Int32Array(durations.length);
  for (let i = 0; i < spanOf.length; i++) spanOf[i] = timesUpTo(times, durations[i]!);
  return { times, spanOf, ties };
}

/** The cumulative hazard with no covariates. */
export function nelsonAalen(episodes: OutcomeRows): (duration: number) => number {
  const { times, spanOf, ties } = spansOf(episodes);
  const ending = new Int32Array(ties.length);
  for (const span of spanOf) ending[span]!++;
  const hazards = new Float64Array(ties.length);
  for (let s = 1, atRisk = spanOf.length; s < ties.length; s++) {
    atRisk -= ending[s - 1]!;
    hazards[s] = hazards[s - 1]! + ties[s]! / atRisk;
  }
  return (duration) => hazards[timesUpTo(times, duration)]!;
}
