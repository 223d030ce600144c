import type { CohortFacts, FactCodec } from "../../facts/codec.js";
import type { DeadLetter } from "../../facts/dead-letter.js";
import { type Fact, knownAt, type Progress } from "../../facts/fact.js";
import { routeFact } from "../../facts/route.js";
import type { FactSink } from "../../facts/sink.js";
import type { PartitionRecords, RecordAccumulator } from "../client/produce/record-accumulator.js";
import type { StageContext } from "../group/stage.js";
import { PendingCounts } from "./pending-counts.js";
import type { PartitionWatermark } from "./watermarks.js";

const FACTS_PER_MESSAGE = 200;
/** Messages are kept small, so that they still fit if the topic's limit is lowered under a running node. */
const MESSAGE_BYTES = 64 * 1024;
/**
 * A message is closed at this estimated size. The margin allows for error, as one that is too large must be
 * encoded again.
 */
const FILLED_BYTES = 0.75 * MESSAGE_BYTES;
/** The rough size in the facts topic of a fact, and of each of its values. */
const FACT_BYTES = 80;
const VALUE_BYTES = 13;

/** The facts of a message that is not full yet, and about how many bytes they take. */
interface OpenMessage {
  readonly facts: Fact[];
  bytes: number;
  isReread: boolean;
}

/** All that one transaction of ingest will write. */
export class IngestBatch implements FactSink {
  readonly counter = new PendingCounts();
  /** The patients whom this batch erases. */
  readonly erased: string[] = [];
  /** The number of facts read since `beginSlice`. */
  sliceFacts = 0;
  /** By cohort, then by key. A null key is for every partition. */
  private readonly unpacked = new Map<string, Map<string | null, OpenMessage>>();
  private unpackedBytes = 0;
  private partition: Pick<PartitionWatermark, "clock" | "backfill"> | undefined;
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

  /** Starts a slice, which is a run of messages from one source partition. */
  beginSlice(partition: Pick<PartitionWatermark, "clock" | "backfill">): void {
    this.partition = partition;
    this.readAt = Date.now();
    this.sliceFacts = 0;
  }

  fact(fact: Fact): void {
    this.see(fact);
    if (fact.kind === "erasure") this.erased.push(fact.patient);
    for (const route of routeFact(this.context.config, fact)) {
      if ("deadLetter" in route) this.deadLetter(route.deadLetter);
      else this.route(route, fact, false);
    }
  }

  /** Counts the fact, and advances the event time of its source partition. */
  see(fact: Fact): void {
    this.sliceFacts++;
    if (fact.kind !== "measurement" || fact.time === null) return;
    this.partition?.clock.see(fact.patient, fact.time, this.readAt);
    this.partition?.backfill?.see(knownAt(fact)!);
  }

  route({ cohort, key }: { cohort: string; key: string | null }, fact: Fact, isReread: boolean): void {
    const byKey = this.unpacked.get(cohort)!;
    const held = byKey.get(key) ?? byKey.set(key, { facts: [], bytes: 0, isReread }).get(key)!;
    if (held.isReread !== isReread) this.empty(cohort, key, held);
    const bytes = bytesOf(fact);
    held.isReread = isReread;
    held.bytes += bytes;
    this.unpackedBytes += bytes;
    if (held.facts.push(fact) >= FACTS_PER_MESSAGE || held.bytes >= FILLED_BYTES)
      this.empty(cohort, key, held);
  }

  deadLetter(letter: DeadLetter): void {
    this.context.outputs.addDeadLetter(this.outbox, letter);
    this.counter.deadLetter(letter.code);
  }

  /** Returns all the records. The progress report goes last, behind the facts that it covers. */
  seal(progress: Progress | null): PartitionRecords[] {
    for (const [cohort, byKey] of this.unpacked) {
      for (const [key, held] of byKey) this.empty(cohort, key, held);
    }
    if (progress) this.send(null, this.codec.encode({ progress }));
    return this.outbox.byPartition();
  }

  private empty(cohort: string, key: string | null, held: OpenMessage): void {
    if (held.facts.length > 0)
      this.pack(key, { cohorts: [cohort], facts: held.facts.splice(0), isReread: held.isReread });
    this.unpackedBytes -= held.bytes;
    held.bytes = 0;
  }

  private pack(key: string | null, message: CohortFacts): void {
    const { facts } = message;
    const { maxBytes = Infinity } = this.context.topics.facts;
    const value = this.codec.encode(message);
    if (value.length <= Math.min(MESSAGE_BYTES, maxBytes / 2) || facts.length === 1) this.send(key, value);
    else {
      this.pack(key, { ...message, facts: facts.slice(0, facts.length >> 1) });
      this.pack(key, { ...message, facts: facts.slice(facts.length >> 1) });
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
