import { Digest } from "../../episodes/digest.js";

/** Rows of one stay are much alike, so more than this many without the event add little to a fit. */
const OTHERS_WANTED = 12_000;
const OTHERS_FOR_EACH_EVENT = 2;
/** The sample size where no row is favoured as an event. */
const ROWS_WANTED = 40_000;
/** Past this many rows with the event, those are thinned too. */
const EVENTS_WANTED = 100_000;

/** The share of each kind of row that a fit rests on. */
export interface SampleShares {
  readonly events: number;
  readonly others: number;
}

/**
 * The share of rows to sample. It is a power of two, so that it seldom changes, and a smaller sample lies
 * within a larger one.
 */
function shareFor(wanted: number, count: number): number {
  return count <= wanted ? 1 : 2 ** Math.floor(Math.log2(wanted / count));
}

/** Only a logistic model can allow for a sample that favours events. For any other, give all rows as `others`. */
export function sampleShares(events: number, others: number): SampleShares {
  const ofEvents = shareFor(EVENTS_WANTED, events);
  const wanted =
    events === 0 ? ROWS_WANTED : Math.max(OTHERS_WANTED, OTHERS_FOR_EACH_EVENT * ofEvents * events);
  return { events: ofEvents, others: Math.min(ofEvents, shareFor(wanted, others)) };
}

export function episodeSeed(id: string, seed: number): number {
  return new Digest().number(seed).text(id).value() % 2 ** 32;
}

/** A number from 0 up to 1 that depends only on the episode and the moment. A row is sampled if it is below the share. */
export function rowDraw(seed: number, k: number): number {
  let hash = Math.imul(seed ^ Math.imul(k, 0x9e3779b1), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return ((hash ^ (hash >>> 16)) >>> 0) / 2 ** 32;
}
