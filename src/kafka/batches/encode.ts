import { crc32c } from "./crc32c.js";
import { AT, ATTRIBUTES, MAGIC } from "./layout.js";
import type { MessageList } from "./messages.js";

export interface BatchOrigin {
  readonly producerId: string;
  readonly producerEpoch: number;
  readonly firstSequence: number;
  readonly transactional: boolean;
}

/** Encodes the messages in [`from`, `to`) as one batch. `bytes` must have room for their `batchBound`. */
export function encodeBatch(
  messages: MessageList,
  origin: BatchOrigin,
  [from, to]: readonly [number, number] = [0, messages.length],
  bytes: Buffer = Buffer.allocUnsafe(messages.batchBound(from, to)),
): Buffer {
  let at: number = AT.records;
  for (let index = 0; index < to - from; index++) {
    at = writeVarint(bytes, at, 3 + varintSize(index) + messages.fieldsLength(from + index));
    bytes[at++] = 0; // Attributes.
    bytes[at++] = 0; // Time since the batch's.
    at = writeVarint(bytes, at, index);
    at = messages.copyFields(from + index, bytes, at);
    bytes[at++] = 0; // Headers.
  }
  const now = BigInt(Date.now());
  bytes.writeBigInt64BE(0n, AT.firstOffset);
  bytes.writeInt32BE(at - AT.leaderEpoch, AT.length);
  bytes.writeInt32BE(-1, AT.leaderEpoch);
  bytes.writeInt8(MAGIC, AT.magic);
  bytes.writeInt16BE(origin.transactional ? ATTRIBUTES.transactional : 0, AT.attributes);
  bytes.writeInt32BE(to - from - 1, AT.lastOffsetDelta);
  bytes.writeBigInt64BE(now, AT.firstTimestamp);
  bytes.writeBigInt64BE(now, AT.maxTimestamp);
  bytes.writeBigInt64BE(BigInt(origin.producerId), AT.producerId);
  bytes.writeInt16BE(origin.producerEpoch, AT.producerEpoch);
  bytes.writeInt32BE(origin.firstSequence, AT.firstSequence);
  bytes.writeInt32BE(to - from, AT.count);
  bytes.writeUInt32BE(crc32c(bytes.subarray(AT.attributes, at)), AT.crc);
  return bytes.subarray(0, at);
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
