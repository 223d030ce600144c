// An event is compared with each episode that outlasted it: one with a longer duration, or one of its own
// tie that had no event. With no durations, that is every episode without the event.

import type { FittedRows } from "../design/fitted-rows.js";
import { FOLDS } from "../design/folds.js";
import { countBelow, distinctValues } from "../design/ranks.js";

/**
 * A Fenwick tree that counts the linear predictors of the events seen so far. All possible values are given
 * up front.
 */
class EventTally {
  total = 0;
  private readonly levels: Float64Array;
  private readonly tree: Int32Array;
  private readonly counts: Int32Array;

  constructor(predictors: readonly number[]) {
    this.levels = distinctValues(Float64Array.from([...predictors, Infinity]));
    this.tree = new Int32Array(this.levels.length + 1);
    this.counts = new Int32Array(this.levels.length);
  }

  add(predictor: number): void {
    const rank = countBelow(this.levels, predictor);
    for (let at = rank + 1; at < this.tree.length; at += at & -at) this.tree[at]!++;
    this.counts[rank]!++;
    this.total++;
  }

  /** How many of the added predictors are greater than this one. A tie counts as a half. */
  countAbove(predictor: number): number {
    const rank = countBelow(this.levels, predictor);
    let below = this.levels[rank] === predictor ? this.counts[rank]! / 2 : 0;
    for (let at = rank; at > 0; at -= at & -at) below += this.tree[at]!;
    return this.total - below;
  }
}

/**
 * Harrell's concordance, which with no durations is the AUC; null with nothing to compare. Pairs are formed
 * within a fold, as the predictors of two folds come from two models.
 */
export function concordanceInFolds(rows: FittedRows, predictors: Float64Array): number | null {
  const { count, events, parts, tieStart } = rows;
  const ofEvents = Array.from({ length: FOLDS }, (): number[] => []);
  for (let i = 0; i < count; i++) if (events[i]) ofEvents[parts[i]! % FOLDS]!.push(predictors[i]!);
  const tallies = ofEvents.map((values) => new EventTally(values));
  let concordant = 0;
  let pairs = 0;
  const compare = (from: number, to: number, event: number): void => {
    for (let i = from; i < to; i++) {
      const tally = tallies[parts[i]! % FOLDS]!;
      if (events[i] !== event || tally.total === 0) continue;
      concordant += tally.countAbove(predictors[i]!);
      pairs += tally.total;
    }
  };
  for (let tie = tieStart.length - 2; tie >= 0; tie--) {
    const from = tieStart[tie]!;
    const to = tieStart[tie + 1]!;
    compare(from, to, 1);
    for (let i = from; i < to; i++) if (events[i]) tallies[parts[i]! % FOLDS]!.add(predictors[i]!);
    compare(from, to, 0);
  }
  return pairs > 0 ? concordant / pairs : null;
}

/**
 * Whether the values separate the events: they vary, and every event's value is on the same side of, or equal
 * to, those of the episodes that outlasted it.
 */
export function separates({ events, tieStart }: FittedRows, valueAt: (row: number) => number): boolean {
  let least = Infinity;
  let greatest = -Infinity;
  let eventBelow = false;
  let eventAbove = false;
  for (let tie = 0, i = 0; tie < tieStart.length - 1; tie++) {
    let leastEvent = Infinity;
    let greatestEvent = -Infinity;
    for (; i < tieStart[tie + 1]!; i++) {
      const value = valueAt(i);
      if (events[i]) {
        leastEvent = Math.min(leastEvent, value);
        greatestEvent = Math.max(greatestEvent, value);
      } else {
        least = Math.min(least, value);
        greatest = Math.max(greatest, value);
      }
      eventBelow ||= leastEvent < greatest;
      eventAbove ||= greatestEvent > least;
      if (eventBelow && eventAbove) return false;
    }
    least = Math.min(least, leastEvent);
    greatest = Math.max(greatest, greatestEvent);
  }
  return eventBelow !== eventAbove;
}
