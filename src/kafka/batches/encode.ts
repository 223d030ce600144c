import { crc32c } from "./crc32c.js";
import { AT, ATTRIBUTES, MAGIC } from "./layout.js";

export interface Outgoing {
  readonly key: Buffer | null;
  readonly value: Buffer | null;
}

export interface BatchOrigin {
  readonly producerId: string;
  readonly producerEpoch: number;
  readonly firstSequence: number;
  readonly transactional: boolean;
}

/** The most that a record takes beside its key and value. */
const RECORD_OVERHEAD = 23;

export function sizeBound({ key, value }: Outgoing): number {
  return (key?.length ?? 0) + (value?.length ?? 0) + RECORD_OVERHEAD;
}

export function batchBound(messages: readonly Outgoing[]): number {
  return messages.reduce((size, message) => size + sizeBound(message), AT.records as number);
}

/** `bytes` must have room for `batchBound`. */
export function encodeBatch(
  messages: readonly Outgoing[],
  origin: BatchOrigin,
  bytes: Buffer = Buffer.allocUnsafe(batchBound(messages)),
): Buffer {
  let at: number = AT.records;
  for (let index = 0; index < messages.length; index++) {
    const { key, value } = messages[index]!;
    at = writeVarint(bytes, at, 3 + varintSize(index) + fieldSize(key) + fieldSize(value));
    bytes[at++] = 0; // Attributes.
    bytes[at++] = 0; // Time since the batch's.
    at = writeField(bytes, writeField(bytes, writeVarint(bytes, at, index), key), value);
    bytes[at++] = 0; // Headers.
  }
  const now = BigInt(Date.now());
  bytes.writeBigInt64BE(0n, AT.firstOffset);
  bytes.writeInt32BE(at - AT.leaderEpoch, AT.length);
  bytes.writeInt32BE(-1, AT.leaderEpoch);
  bytes.writeInt8(MAGIC, AT.magic);
  bytes.writeInt16BE(origin.transactional ? ATTRIBUTES.transactional : 0, AT.attributes);
  bytes.writeInt32BE(messages.length - 1, AT.lastOffsetDelta);
  bytes.writeBigInt64BE(now, AT.firstTimestamp);
  bytes.writeBigInt64BE(now, AT.maxTimestamp);
  bytes.writeBigInt64BE(BigInt(origin.producerId), AT.producerId);
  bytes.writeInt16BE(origin.producerEpoch, AT.producerEpoch);
  bytes.writeInt32BE(origin.firstSequence, AT.firstSequence);
  bytes.writeInt32BE(messages.length, AT.count);
  bytes.writeUInt32BE(crc32c(bytes.subarray(AT.attributes, at)), AT.crc);
  return bytes.subarray(0, at);
}

function fieldSize(field: Buffer | null): number {
  return field ? varintSize(field.length) + field.length : 1;
}

function writeField(bytes: Buffer, at: number, field: Buffer | null): number {
  if (!field) return writeVarint(bytes, at, -1);
  const start = writeVarint(bytes, at, field.length);
  bytes.set(field, start);
  return start + field.length;
}

function varintSize(count: number): number {
  return Math.ceil((33 - Math.clz32(count)) / 7);
}

function writeVarint(bytes: Buffer, start: number, value: number): number {
  let at = start;
  let rest = (value << 1) ^ (value >> 31);
  for (; rest > 127; rest >>>= 7) bytes[at++] = (rest & 127) | 128;
  bytes[at] = rest;
  return at + 1;
}
