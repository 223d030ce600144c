import type { Config } from "../config/schema.js";
import { DEAD_LETTER_CODES, type DeadLetterCode } from "../facts/dead-letter.js";
import { REJECTION_REASONS, type RejectionReason } from "../facts/sink.js";

/** Counts by name. The names known beforehand start at zero, as a rate needs a first sample to rise from. */
export class Counts<Name extends string = string> extends Map<Name, number> {
  constructor(names: readonly Name[]) {
    super(names.map((name) => [name, 0]));
  }

  add(name: Name): void {
    this.set(name, (this.get(name) ?? 0) + 1);
  }

  get total(): number {
    return [...this.values()].reduce((sum, count) => sum + count, 0);
  }
}

/** What has passed through this process. Plain numbers, as they are touched for every message. */
export class Tally {
  /** By source topic. */
  readonly messages: Counts;
  readonly deadLetters = new Counts(Object.keys(DEAD_LETTER_CODES) as DeadLetterCode[]);
  /** By variable, then reason. */
  readonly rejected: ReadonlyMap<string, Counts<RejectionReason>>;
  /** By variable. */
  readonly censored: Counts;
  /** By cohort. */
  readonly imputed: Counts;
  unknownCodes = 0;
  tombstones = 0;

  constructor(config: Config) {
    const variables = config.variables.map(({ name }) => name);
    const reasons = Object.keys(REJECTION_REASONS) as RejectionReason[];
    this.messages = new Counts(config.sources.map(({ topic }) => topic));
    this.rejected = new Map(variables.map((name) => [name, new Counts(reasons)]));
    this.censored = new Counts(variables);
    this.imputed = new Counts(config.cohorts.map(({ name }) => name));
  }
}
