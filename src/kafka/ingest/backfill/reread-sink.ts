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
    // The values of a new variable are judged for the first time, and a wrong unit should show.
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
      if (!lacks || (lacks !== "all" && !bearsOn(fact, lacks))) continue;
      if ("key" in route) batch.route(route, fact, true);
      else if (lacks === "all") batch.deadLetter(route.deadLetter);
    }
  }

  deadLetter(): void {}
}

/** A measurement with no value may withdraw one of a new variable. Erasures, merges and deletions are remembered. */
function bearsOn(fact: Fact, added: ReadonlySet<number>): boolean {
  if (fact.kind !== "measurement") return false;
  return fact.variables.length === 0 || fact.variables.some((index) => added.has(index));
}
