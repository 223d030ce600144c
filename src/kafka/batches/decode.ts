import { Unusable } from "../../facts/dead-letter.js";
import { crc32c } from "./crc32c.js";
import { decompress } from "./decompress.js";
import { AT, ATTRIBUTES, MAGIC } from "./layout.js";

/** A header that names a schema: Confluent's, or one of Apicurio's two. */
export interface SchemaHeader {
  readonly kind: "confluent" | "globalId" | "contentId";
  readonly bytes: Buffer;
}

export interface SchemaHeaders {
  key?: SchemaHeader;
  value?: SchemaHeader;
}

const SCHEMA_HEADERS = (["key", "value"] as const).flatMap((part) =>
  (["confluent", "globalId", "contentId"] as const).map((kind) => {
    const name = Buffer.from(kind === "confluent" ? `__${part}_schema_id` : `apicurio.${part}.${kind}`);
    return { part, kind, name };
  }),
);

export interface Incoming {
  readonly offset: number;
  /** The epoch of the leader that wrote the message. */
  readonly epoch: number | undefined;
  readonly timestamp: number | null;
  readonly key: Buffer | null;
  readonly value: Buffer | null;
  /** The headers in which a registry's serializers may name a schema. */
  readonly schemaHeaders: SchemaHeaders | null;
  /** Set if this message stands for a whole batch that cannot be read. `value` is then the batch. */
  readonly unreadable: Unusable | null;
}

export interface AbortedTransaction {
  readonly producerId: string;
  readonly firstOffset: number;
}

/** Cuts a fetch into its batches. The broker may cut the last one short, and that one is left out. */
export function splitBatches(bytes: Buffer): Buffer[] {
  const batches: Buffer[] = [];
  for (let at = 0; at + AT.leaderEpoch <= bytes.length; ) {
    const end = at + AT.leaderEpoch + bytes.readUInt32BE(at + AT.length);
    if (end > bytes.length || end <= at + AT.magic) break;
    batches.push(bytes.subarray(at, end));
    at = end;
  }
  return batches;
}

/**
 * The offset after a batch. It is read from the header, so it is right for a batch that compaction has emptied
 * too.
 */
export function offsetAfter(batch: Buffer): number {
  const delta = isCurrent(batch) ? batch.readInt32BE(AT.lastOffsetDelta) : 0;
  return Number(batch.readBigInt64BE(AT.firstOffset)) + delta + 1;
}

export function epochOf(batch: Buffer): number | undefined {
  const epoch = isCurrent(batch) ? batch.readInt32BE(AT.leaderEpoch) : -1;
  return epoch < 0 ? undefined : epoch;
}

/** The committed messages from `from` on. Lazy, so that one batch at a time is held decompressed. */
export function* committedMessages(
  batches: readonly Buffer[],
  from: number,
  aborted: readonly AbortedTransaction[],
): Generator<Incoming, void> {
  const ahead = aborted.toSorted((a, b) => b.firstOffset - a.firstOffset);
  const aborting = new Set<string>();
  for (const batch of batches) {
    const end = offsetAfter(batch);
    while (ahead.length > 0 && ahead.at(-1)!.firstOffset < end) aborting.add(ahead.pop()!.producerId);
    const attributes = isCurrent(batch) ? batch.readInt16BE(AT.attributes) : 0;
    if (attributes & (ATTRIBUTES.transactional | ATTRIBUTES.control)) {
      const producerId = aborting.size > 0 ? batch.readBigInt64BE(AT.producerId).toString() : "";
      if (attributes & ATTRIBUTES.control) {
        if (aborting.has(producerId) && isAbortMarker(batch)) aborting.delete(producerId);
        continue;
      }
      if (aborting.has(producerId)) continue;
    }
    try {
      yield* messagesOf(batch, from);
    } catch (error) {
      const cause = error instanceof Unusable ? error : new Unusable("malformed", "Its records are corrupt");
      const offsets = `${batch.readBigInt64BE(AT.firstOffset)} to ${end - 1}`;
      const unreadable = new Unusable(
        cause.code,
        `The Kafka batch of offsets ${offsets} cannot be read. ${cause.message}`,
      );
      if (end > from)
        yield {
          offset: end - 1,
          epoch: epochOf(batch),
          timestamp: null,
          key: null,
          value: batch,
          schemaHeaders: null,
          unreadable,
        };
    }
  }
}

function isCurrent(batch: Buffer): boolean {
  return batch[AT.magic] === MAGIC && batch.length >= AT.records;
}

/** A marker's key is a version and a type, of which 0 is abort. Compaction may have emptied its batch. */
function isAbortMarker(batch: Buffer): boolean {
  return messagesOf(batch, 0).next().value?.key?.readInt16BE(2) === 0;
}

function* messagesOf(batch: Buffer, from: number): Generator<Incoming, void> {
  if (!isCurrent(batch)) throw new Unusable("unsupported", "Its format is from before Kafka 0.11");
  if (crc32c(batch.subarray(AT.attributes)) !== batch.readUInt32BE(AT.crc)) {
    throw new Unusable("malformed", "It fails its checksum");
  }
  const count = batch.readInt32BE(AT.count);
  if (count <= 0) return;
  const attributes = batch.readInt16BE(AT.attributes);
  const stamped = (attributes & ATTRIBUTES.logAppendTime) !== 0;
  const firstOffset = Number(batch.readBigInt64BE(AT.firstOffset));
  const batchTime = Number(batch.readBigInt64BE(stamped ? AT.maxTimestamp : AT.firstTimestamp));
  const epoch = epochOf(batch);
  const cursor = new RecordBytes(decompress(attributes & ATTRIBUTES.codec, batch.subarray(AT.records)));
  for (let index = 0; index < count; index++) {
    const end = cursor.varint() + cursor.at;
    cursor.at++; // Attributes.
    const sinceBatch = cursor.varint();
    const offset = firstOffset + cursor.varint();
    const key = cursor.field();
    const value = cursor.field();
    const schemaHeaders = readSchemaHeaders(cursor);
    if (cursor.at > end) throw new RangeError("A record overruns its length");
    cursor.at = end;
    const timestamp = stamped ? batchTime : batchTime + sinceBatch;
    if (offset >= from)
      yield {
        offset,
        epoch,
        timestamp: timestamp < 0 ? null : timestamp,
        key,
        value,
        schemaHeaders,
        unreadable: null,
      };
  }
}

function readSchemaHeaders(cursor: RecordBytes): SchemaHeaders | null {
  const found: SchemaHeaders = {};
  for (let left = cursor.varint(); left > 0; left--) {
    const [name, value] = [cursor.field(), cursor.field()];
    const header = SCHEMA_HEADERS.find((one) => name?.length === one.name.length && name.equals(one.name));
    if (header && value) found[header.part] = { kind: header.kind, bytes: value };
  }
  return found.key || found.value ? found : null;
}

class RecordBytes {
  at = 0;

  constructor(private readonly bytes: Buffer) {}

  varint(): number {
    let zigzag = 0;
    for (let scale = 1; scale <= 2 ** 63 && this.at < this.bytes.length; scale *= 128) {
      const byte = this.bytes[this.at++]!;
      zigzag += (byte & 127) * scale;
      if (byte < 128) return zigzag % 2 === 0 ? zigzag / 2 : -(zigzag + 1) / 2;
    }
    throw new RangeError("A number overruns the batch");
  }

  field(): Buffer | null {
    const length = this.varint();
    if (length < 0) return null;
    this.at += length;
    if (this.at > this.bytes.length) throw new RangeError("A field overruns the batch");
    return this.bytes.subarray(this.at - length, this.at);
  }
}
