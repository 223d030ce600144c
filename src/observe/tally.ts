import type { Config } from "../config/schema.js";
import { DEAD_LETTER_CODES, type DeadLetterCode } from "../facts/dead-letter.js";
import { REJECTION_REASONS, type RejectionReason } from "../facts/sink.js";
import type { Throughput } from "./readings/readings.js";

/** RunningCounts by name. The names known beforehand start at zero, as a rate needs a first sample to rise from. */
export class RunningCounts<Name extends string = string> extends Map<Name, number> {
  constructor(names: readonly Name[]) {
    super(names.map((name) => [name, 0]));
  }

  add(name: Name, count = 1): void {
    this.set(name, (this.get(name) ?? 0) + count);
  }

  get total(): number {
    return [...this.values()].reduce((sum, count) => sum + count, 0);
  }
}

/** Plain numbers, as they are touched for every message. */
export class Tally implements Throughput {
  readonly messages: RunningCounts;
  readonly deadLetters = new RunningCounts(Object.keys(DEAD_LETTER_CODES) as DeadLetterCode[]);
  readonly rejected: ReadonlyMap<string, RunningCounts<RejectionReason>>;
  readonly censored: RunningCounts;
  readonly imputed: RunningCounts;
  readonly unplaced: RunningCounts;
  unknownCodes = 0;
  tombstones = 0;

  constructor(config: Config) {
    const variables = config.variables.map(({ name }) => name);
    const cohorts = config.cohorts.map(({ name }) => name);
    const reasons = Object.keys(REJECTION_REASONS) as RejectionReason[];
    this.messages = new RunningCounts(config.sources.map(({ topic }) => topic));
    this.rejected = new Map(variables.map((name) => [name, new RunningCounts(reasons)]));
    this.censored = new RunningCounts(variables);
    this.imputed = new RunningCounts(cohorts);
    this.unplaced = new RunningCounts(cohorts);
  }
}
