import { AvroWriter } from "../../../facts/binary/writer.js";
import { MessageList, type Outgoing, RECORD_OVERHEAD, writeField } from "../../batches/messages.js";
import { partitionOf } from "../../batches/partitioner.js";
import type { TopicPartition } from "../requests.js";

export interface Topic {
  readonly name: string;
  readonly partitions: number;
  /** Its `max.message.bytes`, where that is known. */
  readonly maxBytes?: number | undefined;
}

export interface PartitionRecords extends TopicPartition {
  readonly messages: MessageList;
  readonly maxBytes?: number | undefined;
}

/** The buffer is reused for the next transaction, unless it is larger than this and was mostly empty. */
const MOST_IDLE_BYTES = 1 << 20;

/** Messages to write, in order for each partition. Their bytes are copied at once. */
export class RecordAccumulator {
  private store = new AvroWriter();
  private mostStored = 0;
  private count = 0;
  private readonly topics = new Map<string, PartitionRecords[]>();

  get bytes(): number {
    return this.store.length + this.count * RECORD_OVERHEAD;
  }

  /** Adds a message to the partition that Java's default partitioner chooses for its key. */
  add(topic: Topic, key: string, value: Outgoing["value"]): void {
    const { store } = this;
    const start = store.length;
    const keyBytes = store.text(key);
    const partition = partitionOf(store.bytes, topic.partitions, store.length - keyBytes, store.length);
    writeField(store, value);
    this.listForOneMore(topic, partition).push(start);
  }

  addTo(topic: Topic, partition: number, { key, value }: Outgoing): void {
    const start = this.store.length;
    writeField(this.store, key);
    writeField(this.store, value);
    this.listForOneMore(topic, partition).push(start);
  }

  /** Adds a message to a compacted topic, in place of an earlier one with its key in the same transaction. */
  supersede(topic: Topic, partition: number, { key, value }: Outgoing): void {
    const start = this.store.length;
    writeField(this.store, key);
    const keyEnd = this.store.length;
    writeField(this.store, value);
    this.listForOneMore(topic, partition).supersede(start, keyEnd);
  }

  addToAll(topic: Topic, message: Outgoing): void {
    for (let partition = 0; partition < topic.partitions; partition++) this.addTo(topic, partition, message);
  }

  /** The records of each partition. They are valid until `clear`. */
  byPartition(): PartitionRecords[] {
    // `flat` also drops the holes.
    return [...this.topics.values()].flat();
  }

  clear(): void {
    const { length } = this.store;
    this.mostStored = Math.max(this.mostStored, length);
    if (this.mostStored > MOST_IDLE_BYTES + 64 * length)
      [this.store, this.mostStored] = [new AvroWriter(), 0];
    this.store.begin();
    this.topics.clear();
    this.count = 0;
  }

  private listForOneMore({ name, maxBytes }: Topic, partition: number): MessageList {
    const partitionRecords = this.topics.get(name) ?? this.topics.set(name, []).get(name)!;
    partitionRecords[partition] ??= {
      topic: name,
      partition,
      messages: new MessageList(this.store),
      maxBytes,
    };
    this.count++;
    return partitionRecords[partition].messages;
  }
}
