import { AvroWriter } from "../../facts/binary/writer.js";
import { AT } from "./layout.js";
import { partitionOf } from "./partitioner.js";

export interface Outgoing {
  readonly key: string | Uint8Array | null;
  readonly value: Uint8Array | null;
}

/** The most that a record takes beside its key and value and their lengths. */
export const RECORD_OVERHEAD = 13;

const KEY_SLOTS = 8192;
/** Fewer bytes are copied one by one before a view of them could be made. */
const WORTH_A_VIEW = 96;

function haveSameBytes(bytes: Uint8Array, one: number, other: number, length: number): boolean {
  let at = length;
  while (at > 0 && bytes[one + at - 1] === bytes[other + at - 1]) at--;
  return at === 0;
}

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

  /** The message is all that the store has from `start` on. */
  push(start: number): void {
    this.starts.push(start);
    this.ends.push(this.store.length);
  }

  /** The same, in place of the last message that came this way with its key. Keys that share a slot may repeat. */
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

  /** Writes a message's key and value, and gives the place after them. */
  copyFields(index: number, into: Uint8Array, start: number): number {
    const from = this.starts[index]!;
    const length = this.fieldsLength(index);
    if (length >= WORTH_A_VIEW) into.set(this.store.peek(from, from + length), start);
    else for (let i = 0, { bytes } = this.store; i < length; i++) into[start + i] = bytes[from + i]!;
    return start + length;
  }

  fieldsLength(index: number): number {
    return this.ends[index]! - this.starts[index]!;
  }

  sizeBound(index: number): number {
    return this.fieldsLength(index) + RECORD_OVERHEAD;
  }

  /** Of a batch of these messages. */
  batchBound(from = 0, to = this.length): number {
    let size: number = AT.records;
    for (let index = from; index < to; index++) size += this.sizeBound(index);
    return size;
  }
}
