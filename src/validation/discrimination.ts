import { EVENT } from "./censoring.js";
import { endOfTies, gather, sortedBy } from "./columns.js";
import type { InfluencedScore, ScoredSample } from "./sample.js";
import type { FollowUpColumns } from "./types.js";

/**
 * The weighted share of the pairs of an event and a non-event whose forecasts are in order. A tie counts half.
 * The influences are DeLong's.
 */
export function areaUnderCurve(sample: ScoredSample): InfluencedScore | null {
  const { forecast, observed, weights, size } = sample;
  let [events, others] = [0, 0];
  for (let i = 0; i < size; i++) {
    events += weights[i]! * observed[i]!;
    others += weights[i]! * (1 - observed[i]!);
  }
  if (events === 0 || others === 0) return null;
  // At first this holds each row's DeLong placement: the share of the other class that it is correctly
  // ordered with.
  const influence = new Float64Array(size);
  let [ordered, eventsBelow, othersBelow] = [0, 0, 0];
  for (let start = 0, end = 0; start < size; start = end) {
    end = endOfTies(forecast, start);
    let tiedEvents = 0;
    let tiedOthers = 0;
    for (let i = start; i < end; i++) {
      tiedEvents += weights[i]! * observed[i]!;
      tiedOthers += weights[i]! * (1 - observed[i]!);
    }
    const ofEvent = (othersBelow + tiedOthers / 2) / others;
    const ofOther = 1 - (eventsBelow + tiedEvents / 2) / events;
    for (let i = start; i < end; i++) influence[i] = observed[i] ? ofEvent : ofOther;
    ordered += tiedEvents * (othersBelow + tiedOthers / 2);
    eventsBelow += tiedEvents;
    othersBelow += tiedOthers;
  }
  const value = Math.min(ordered / (events * others), 1);
  for (let i = 0; i < size; i++) {
    influence[i] = (weights[i]! * (influence[i]! - value)) / (observed[i] ? events : others);
  }
  return { value, influence: sample.withCensoring(influence) };
}

/**
 * Harrell's concordance over the whole follow-up: how often a row with the event had a higher forecast than one
 * that was followed for longer. A competing event counts as censoring, as it does in the fit.
 */
export function concordanceOf(
  { forecast, rows, size }: ScoredSample,
  followUp: FollowUpColumns,
): number | null {
  const ranks = new Uint32Array(size);
  for (let i = 0; i < size; i++) ranks[i] = i > 0 && forecast[i] === forecast[i - 1] ? ranks[i - 1]! : i + 1;
  const negated = gather(followUp.duration, rows).map((duration) => -duration);
  const longestFirst = sortedBy(negated);
  const durations = gather(negated, longestFirst);
  const outlasting = new RankCounts(size);
  let [ordered, pairs] = [0, 0];
  for (let start = 0, end = 0; start < size; start = end) {
    end = endOfTies(durations, start);
    const eventRanks: number[] = [];
    for (let i = start; i < end; i++) {
      const at = longestFirst[i]!;
      if (followUp.ending[rows[at]!] === EVENT) eventRanks.push(ranks[at]!);
      else outlasting.add(ranks[at]!);
    }
    for (const rank of eventRanks) ordered += (outlasting.upTo(rank - 1) + outlasting.upTo(rank)) / 2;
    pairs += eventRanks.length * (end - eventRanks.length);
    for (const rank of eventRanks) outlasting.add(rank);
  }
  return pairs > 0 ? ordered / pairs : null;
}

/** A Fenwick tree over ranks from 1. */
class RankCounts {
  private readonly tree: Uint32Array;

  constructor(ranks: number) {
    this.tree = new Uint32Array(ranks + 1);
  }

  add(rank: number): void {
    for (let i = rank; i < this.tree.length; i += i & -i) this.tree[i]!++;
  }

  upTo(rank: number): number {
    let count = 0;
    for (let i = rank; i > 0; i -= i & -i) count += this.tree[i]!;
    return count;
  }
}
