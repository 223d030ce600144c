import type { Config } from "../../config/schema.js";
import { DAY_MS } from "../../config/time-units.js";
import { type Content, knownAt } from "../../facts/fact.js";

type Dated = Pick<Content, "time" | "known" | "dateOnly" | "variables">;

/** From the start of a day to its last instant. */
export const REST_OF_DAY_MS = DAY_MS - 1;

/**
 * Works out when a fact's values become known, allowing for each variable's `delay`. A fact with neither
 * `time` nor `known` is always known.
 */
export class Delays {
  /** By variable; null where none has a delay. */
  private readonly delays: readonly number[] | null;

  constructor({ variables }: Pick<Config, "variables">) {
    this.delays = variables.some(({ delay }) => delay) ? variables.map(({ delay = 0 }) => delay) : null;
  }

  firstKnown(fact: Dated): number {
    const time = knownAt(fact) ?? -Infinity;
    return (fact.known ?? null) === null ? time + this.delayOf(fact, Math.min) : time;
  }

  /** A date with no time stands for its whole day, so its values are surely known only when that day ends. */
  lastKnown(fact: Dated): number {
    const time = knownAt(fact) ?? -Infinity;
    if ((fact.known ?? null) !== null) return time;
    return time + this.delayOf(fact, Math.max) + (fact.dateOnly ? REST_OF_DAY_MS : 0);
  }

  private delayOf({ variables }: Dated, pick: (...delays: number[]) => number): number {
    const { delays } = this;
    return delays && variables.length > 0 ? pick(...variables.map((index) => delays[index]!)) : 0;
  }
}
