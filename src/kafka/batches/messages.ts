import { AvroWriter } from "../../facts/binary/writer.js";
import { AT } from "./layout.js";
import { partitionOf } from "./partitioner.js";

export interface Outgoing {
  readonly key: string | Uint8Array | null;
  readonly value: Uint8Array | null;
}

/** The most bytes that a record takes beside its key, its value and their lengths. */
export const RECORD_OVERHEAD = 13;

const KEY_SLOTS = 8192;
/** Below this many bytes, copying them one by one is quicker than making a view. */
const FEWEST_BYTES_FOR_VIEW = 96;

function haveSameBytes(bytes: Uint8Array, one: number, other: number, length: number): boolean {
  let at = length;
  while (at > 0 && bytes[one + at - 1] === bytes[other + at - 1]) at--;
  return at === 0;
}

/**
 * Writes a record's key or value. Kafka encodes them as Avro encodes text and bytes, so the Avro writer
 * serves.
 */
export function writeField(store: AvroWriter, field: Outgoing["key"]): void {
  if (typeof field === "string") store.text(field);
  else store.int(field ? field.length : -1);
  if (field instanceof Uint8Array) store.raw(field);
}

/**
 * One partition's messages, each a range of a shared buffer that holds its key and value. As objects, thousands of
 * them would outlive the young heap while they wait for their transaction.
 */
export class MessageList {
  private readonly starts: number[] = [];
  private readonly ends: number[] = [];
  /** The index of the last message for each hash of a key. The keys themselves would outlive the young heap. */
  private lastIndexes: Int32Array | undefined;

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

  /** Adds the message that the buffer holds from `start` to its end. */
  push(start: number): void {
    this.starts.push(start);
    this.ends.push(this.store.length);
  }

  /** Like `push`, but replaces the last message with the same key. A collision of hashes only leaves a repeat. */
  supersede(start: number, keyEnd: number): void {
    const { bytes, length } = this.store;
    this.lastIndexes ??= new Int32Array(KEY_SLOTS).fill(-1);
    const slot = partitionOf(bytes, KEY_SLOTS, start, keyEnd);
    const last = this.lastIndexes[slot]!;
    if (last >= 0 && haveSameBytes(bytes, start, this.starts[last]!, keyEnd - start)) {
      this.starts[last] = start;
      this.ends[last] = length;
    } else {
      this.lastIndexes[slot] = this.length;
      this.push(start);
    }
  }

  /** Copies a message's key and value, and returns the position after them. */
  copyFields(index: number, into: Uint8Array, start: number): number {
    const from = this.starts[index]!;
    const length = this.fieldsLength(index);
    if (length >= FEWEST_BYTES_FOR_VIEW) into.set(this.store.peek(from, from + length), start);
    else for (let i = 0, { bytes } = this.store; i < length; i++) into[start + i] = bytes[from + i]!;
    return start + length;
  }

  fieldsLength(index: number): number {
    return this.ends[index]! - this.starts[index]!;
  }

  sizeBound(index: number): number {
    return this.fieldsLength(index) + RECORD_OVERHEAD;
  }

  /** The most bytes that a batch of these messages can take. */
  batchBound(from = 0, to = this.length): number {
    let size: number = AT.records;
    for (let index = from; index < to; index++) size += this.sizeBound(index);
    return size;
  }
}
