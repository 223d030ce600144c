import { AvroWriter } from "../../facts/binary/writer.js";
import { AT } from "./layout.js";
import { partitionOf } from "./partitioner.js";

export interface Outgoing {
  readonly key: string | Uint8Array | null;
  readonly value: Uint8Array | null;
}

/** The most that a record takes beside its key and value and their lengths. */
export const RECORD_OVERHEAD = 13;

/** V8 keeps a number below this unboxed. */
const HASHES = 2 ** 30;

/** Avro writes text and bytes as Kafka writes a key or a value. */
export function writeField(store: AvroWriter, field: Outgoing["key"]): void {
  if (typeof field === "string") store.text(field);
  else store.int(field ? field.length : -1);
  if (field instanceof Uint8Array) store.raw(field);
}

/**
 * One partition's messages, each a stretch of a store that holds its key and value. Were they objects,
 * thousands would outlive the young heap while they wait for their transaction.
 */
export class MessageList {
  private readonly starts: number[] = [];
  private readonly ends: number[] = [];
  /** By the key's hash, as the keys themselves would outlive the young heap too. */
  private readonly lastIndexes = new Map<number, number>();

  constructor(private readonly store: AvroWriter) {}

  static of(messages: readonly Outgoing[]): MessageList {
    const store = new AvroWriter();
    const list = new MessageList(store);
    for (const { key, value } of messages) {
      const start = store.length;
      writeField(store, key);
      writeField(store, value);
      list.push(start);
    }
    return list;
  }

  get length(): number {
    return this.starts.length;
  }

  /** The message is all that the store has from `start` on. */
  push(start: number): void {
    this.starts.push(start);
    this.ends.push(this.store.length);
  }

  /** The same, in place of the last message that came this way with its key. Keys that share a hash may repeat. */
  supersede(start: number, keyEnd: number): void {
    const key = this.store.peek(start, keyEnd);
    const hash = partitionOf(key, HASHES);
    const last = this.lastIndexes.get(hash);
    if (last !== undefined && Buffer.compare(key, this.fields(last).subarray(0, key.length)) === 0) {
      this.starts[last] = start;
      this.ends[last] = this.store.length;
    } else {
      this.lastIndexes.set(hash, this.length);
      this.push(start);
    }
  }

  fields(index: number): Uint8Array {
    return this.store.peek(this.starts[index], this.ends[index]);
  }

  sizeBound(index: number): number {
    return this.ends[index]! - this.starts[index]! + RECORD_OVERHEAD;
  }

  /** Of a batch of these messages. */
  batchBound(from = 0, to = this.length): number {
    let size: number = AT.records;
    for (let index = from; index < to; index++) size += this.sizeBound(index);
    return size;
  }
}
