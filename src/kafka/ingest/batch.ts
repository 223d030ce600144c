import type { FactCodec } from "../../facts/codec.js";
import type { DeadLetter } from "../../facts/dead-letter.js";
import type { Fact, Progress } from "../../facts/fact.js";
import { routeFact } from "../../facts/route.js";
import type { FactSink } from "../../facts/sink.js";
import type { PartitionRecords, RecordAccumulator } from "../client/record-accumulator.js";
import type { StageContext } from "../stage.js";
import type { PartitionClock } from "./partition-clock.js";
import { PendingCounts } from "./pending-counts.js";

const FACTS_PER_MESSAGE = 200;
/** Messages are kept small, so that they still fit if the topic's limit is lowered under a running node. */
const MESSAGE_BYTES = 64 * 1024;
/** Leaves room for the estimate to be wrong, as a message that is too large must be encoded again. */
const FILLED_BYTES = 0.75 * MESSAGE_BYTES;
/** About what a fact takes in the facts topic, and each of its values. */
const FACT_BYTES = 80;
const VALUE_BYTES = 13;

/** The facts of a message that is not full yet, and about how many bytes they take. */
interface Unpacked {
  readonly facts: Fact[];
  bytes: number;
}

/** All that one transaction of ingest will write. */
export class IngestBatch implements FactSink {
  readonly counter = new PendingCounts();
  /** The patients whom this batch erases. */
  readonly erased: string[] = [];
  /** Facts since `beginSlice`. */
  sliceFacts = 0;
  /** By cohort, then by key. A null key is for every partition. */
  private readonly unpacked = new Map<string, Map<string | null, Unpacked>>();
  private unpackedBytes = 0;
  private clock: PartitionClock | undefined;
  private readAt = 0;

  constructor(
    private readonly context: Pick<StageContext, "config" | "topics" | "outputs">,
    private readonly codec: FactCodec,
    /** The caller reuses the accumulator from batch to batch, to save allocations. */
    readonly outbox: RecordAccumulator,
  ) {
    outbox.clear();
    for (const { name } of context.config.cohorts) this.unpacked.set(name, new Map());
  }

  get bytes(): number {
    return this.outbox.bytes + this.unpackedBytes;
  }

  /** The facts that follow are from the partition of this clock. */
  beginSlice(clock: PartitionClock): void {
    this.clock = clock;
    this.readAt = Date.now();
    this.sliceFacts = 0;
  }

  fact(fact: Fact): void {
    this.sliceFacts++;
    if (fact.kind === "measurement" && fact.time !== null)
      this.clock?.see(fact.patient, fact.time, this.readAt);
    if (fact.kind === "erasure") this.erased.push(fact.patient);
    for (const route of routeFact(this.context.config, fact)) {
      if ("deadLetter" in route) {
        this.deadLetter(route.deadLetter);
        continue;
      }
      const byKey = this.unpacked.get(route.cohort)!;
      const held = byKey.get(route.key) ?? byKey.set(route.key, { facts: [], bytes: 0 }).get(route.key)!;
      const bytes = bytesOf(fact);
      held.bytes += bytes;
      this.unpackedBytes += bytes;
      if (held.facts.push(fact) < FACTS_PER_MESSAGE && held.bytes < FILLED_BYTES) continue;
      this.pack(route.cohort, route.key, held.facts.splice(0));
      this.unpackedBytes -= held.bytes;
      held.bytes = 0;
    }
  }

  deadLetter(letter: DeadLetter): void {
    this.context.outputs.addDeadLetter(this.outbox, letter);
    this.counter.deadLetter(letter.code);
  }

  /** Returns all the records. The progress report goes last, behind the facts that it covers. */
  seal(progress: Progress | null): PartitionRecords[] {
    for (const [cohort, byKey] of this.unpacked) {
      for (const [key, { facts }] of byKey) if (facts.length > 0) this.pack(cohort, key, facts);
    }
    if (progress) this.send(null, this.codec.encode({ progress }));
    return this.outbox.byPartition();
  }

  private pack(cohort: string, key: string | null, facts: Fact[]): void {
    const { maxBytes = Infinity } = this.context.topics.facts;
    const value = this.codec.encode({ cohorts: [cohort], facts });
    if (value.length <= Math.min(MESSAGE_BYTES, maxBytes / 2) || facts.length === 1) this.send(key, value);
    else {
      this.pack(cohort, key, facts.slice(0, facts.length >> 1));
      this.pack(cohort, key, facts.slice(facts.length >> 1));
    }
  }

  private send(key: string | null, value: Buffer): void {
    const { facts } = this.context.topics;
    if (key !== null) this.outbox.add(facts, key, value);
    else this.outbox.addToAll(facts, { key, value });
  }
}

function bytesOf(fact: Fact): number {
  return FACT_BYTES + (fact.kind === "measurement" ? VALUE_BYTES * fact.values.length : 0);
}
