import type { Config } from "../../../config/schema.js";
import type { LackingHistory } from "../../../core/cohort/backfill/lacking.js";
import type { Fact } from "../../../facts/fact.js";
import { routeFact } from "../../../facts/route.js";
import type { FactSink, IngestCounter } from "../../../facts/sink.js";
import type { IngestBatch } from "../batch.js";

const ignore = (): void => {};

/**
 * Takes the facts of messages that have been read before, and passes on to each cohort only what it lacks. Such a
 * message has had its dead letter and been counted already.
 */
export class RereadSink implements FactSink {
  readonly counter: IngestCounter;

  constructor(
    private readonly config: Config,
    private readonly lacking: LackingHistory,
    private readonly batch: IngestBatch,
  ) {
    const added = [...lacking.values()].flatMap((indexes) => (indexes === "all" ? [] : [...indexes]));
    const names = new Set(added.map((index) => config.variables[index]!.declaredAs));
    // A new variable's values are checked for the first time, so they are counted, and a wrong unit shows.
    this.counter = {
      message: ignore,
      unknownCode: ignore,
      rejected: (name, reason) => names.has(name) && batch.counter.rejected(name, reason),
      censored: (name) => names.has(name) && batch.counter.censored(name),
    };
  }

  fact(fact: Fact): void {
    const { batch } = this;
    batch.see(fact);
    for (const route of routeFact(this.config, fact)) {
      const lacks = this.lacking.get(route.cohort);
      if (!lacks || (lacks !== "all" && !affectsAddedVariables(fact, lacks))) continue;
      if ("key" in route) batch.route(route, fact, true);
      else if (lacks === "all") batch.deadLetter(route.deadLetter);
    }
  }

  deadLetter(): void {}
}

/**
 * Whether a fact matters to the added variables. A measurement with no value does, as it may withdraw one of
 * their values. Erasures, merges and deletions do not, as the cohort remembers them.
 */
function affectsAddedVariables(fact: Fact, added: ReadonlySet<number>): boolean {
  if (fact.kind !== "measurement") return false;
  return fact.variables.length === 0 || fact.variables.some((index) => added.has(index));
}
