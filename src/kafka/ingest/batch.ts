import type { FactCodec } from "../../facts/codec.js";
import type { DeadLetter } from "../../facts/dead-letter.js";
import type { Fact, Progress } from "../../facts/fact.js";
import { routeFact } from "../../facts/route.js";
import type { FactSink } from "../../facts/sink.js";
import { type Parcel, Parcels } from "../client/parcels.js";
import type { StageContext } from "../stage.js";
import { HeldCounter } from "./held-counter.js";

const FACTS_PER_MESSAGE = 200;
const MESSAGE_BYTES = 512 * 1024;

/** All that one transaction of ingest will write. */
export class IngestBatch implements FactSink {
  readonly counter = new HeldCounter();
  private readonly outbox = new Parcels();
  /** By cohort, then by key. A null key is for every partition. */
  private readonly unpacked = new Map<string, Map<string | null, Fact[]>>();
  private latestTime: number | null = null;

  constructor(
    private readonly context: StageContext,
    private readonly codec: FactCodec,
  ) {
    for (const { name } of context.config.cohorts) this.unpacked.set(name, new Map());
  }

  fact(fact: Fact): void {
    if (fact.kind === "measurement" && fact.time !== null) {
      this.latestTime = Math.max(this.latestTime ?? -Infinity, fact.time);
    }
    for (const route of routeFact(this.context.config, fact)) {
      if ("deadLetter" in route) {
        this.deadLetter(route.deadLetter);
        continue;
      }
      const byKey = this.unpacked.get(route.cohort)!;
      const facts = byKey.get(route.key) ?? byKey.set(route.key, []).get(route.key)!;
      if (facts.push(fact) >= FACTS_PER_MESSAGE) this.pack(route.cohort, route.key, facts.splice(0));
    }
  }

  deadLetter(letter: DeadLetter): void {
    this.context.outputs.addDeadLetter(this.outbox, letter);
    this.counter.deadLetter(letter.code);
  }

  /** The latest event time since the last call. */
  takeLatestTime(): number | null {
    const time = this.latestTime;
    this.latestTime = null;
    return time;
  }

  /** The report goes last, behind the facts that it covers. */
  seal(progress: Progress | null): Parcel[] {
    for (const [cohort, byKey] of this.unpacked) {
      for (const [key, facts] of byKey) if (facts.length > 0) this.pack(cohort, key, facts);
    }
    if (progress) this.send(null, this.codec.encode({ progress }));
    return this.outbox.parcels();
  }

  private pack(cohort: string, key: string | null, facts: Fact[]): void {
    const value = this.codec.encode({ cohorts: [cohort], facts });
    if (value.length <= MESSAGE_BYTES || facts.length === 1) this.send(key, value);
    else {
      this.pack(cohort, key, facts.slice(0, facts.length >> 1));
      this.pack(cohort, key, facts.slice(facts.length >> 1));
    }
  }

  private send(key: string | null, value: Buffer): void {
    const { facts } = this.context.topics;
    if (key !== null) this.outbox.add(facts, key, value);
    else
      for (let partition = 0; partition < facts.partitions; partition++)
        this.outbox.addTo(facts, partition, { key, value });
  }
}
