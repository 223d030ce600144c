import { AvroWriter } from "../../facts/binary/writer.js";
import { AT } from "./layout.js";

export interface Outgoing {
  readonly key: string | Uint8Array | null;
  readonly value: Uint8Array | null;
}

/** The most that a record takes beside its key and value and their lengths. */
export const RECORD_OVERHEAD = 13;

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

  constructor(private readonly store: AvroWriter) {}

  static of(messages: readonly Outgoing[]): MessageList {
    const store = new AvroWriter();
    const list = new MessageList(store);
    for (const { key, value } of messages) {
      const start = store.length;
      writeField(store, key);
      writeField(store, value);
      list.put(list.length, start);
    }
    return list;
  }

  get length(): number {
    return this.starts.length;
  }

  /** Makes this message all that the store has from `start` on. */
  put(index: number, start: number): void {
    this.starts[index] = start;
    this.ends[index] = this.store.length;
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
