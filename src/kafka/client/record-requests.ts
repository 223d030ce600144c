/** Fetch and Produce with their record batches as plain bytes, which kafkajs would decode unsafely and slowly. */
import type { AbortedTransaction } from "../batches/decode.js";
import { Encoder, type Exchange } from "./kafkajs-internals.js";
import { type Answer, exchange, type Place, type Position, readTopics, writeTopics } from "./requests.js";

const FETCH_BYTES = 4 << 20;
const PARTITION_FETCH_BYTES = 1 << 20;
const READ_COMMITTED = 1;
const ALL_REPLICAS = -1;
const PRODUCE_TIMEOUT_MS = 15_000;

export interface FetchAnswer extends Answer {
  /** The high watermark: past all that is written, open transactions included. */
  readonly end: number;
  /** Where the first open transaction starts. */
  readonly stableEnd: number;
  readonly start: number;
  readonly aborted: AbortedTransaction[];
  readonly batches: Buffer;
}

/** Version 10 is the first to which a broker hands zstd. */
export function fetchRequest(positions: readonly Position[], waitMs: number): Exchange<FetchAnswer[]> {
  const [consumer, minBytes, noSession, noEpoch] = [-1, 1, 0, -1];
  const body = new Encoder().writeInt32(consumer).writeInt32(waitMs).writeInt32(minBytes);
  body.writeInt32(FETCH_BYTES).writeInt8(READ_COMMITTED).writeInt32(noSession).writeInt32(noEpoch);
  writeTopics(body, positions, ({ offset }) => {
    body.writeInt32(noEpoch).writeInt64(offset).writeInt64(-1).writeInt32(PARTITION_FETCH_BYTES);
  });
  body.writeInt32(0); // No topics to drop from a session.
  return exchange("Fetch", 10, body, (decoder) => {
    const throttleMs = decoder.readInt32();
    decoder.readBytes(6); // A session's error code and identifier.
    const response = readTopics(decoder, () => ({
      end: Number(decoder.readInt64()),
      stableEnd: Number(decoder.readInt64()),
      start: Number(decoder.readInt64()),
      aborted: decoder.readArray(() => ({
        producerId: String(decoder.readInt64()),
        firstOffset: Number(decoder.readInt64()),
      })),
      batches: decoder.readBytes() ?? Buffer.alloc(0),
    }));
    return { response, throttleMs };
  });
}

export function produceRequest(
  transactionalId: string | null,
  batches: readonly (Place & { bytes: Buffer })[],
): Exchange<Answer[]> {
  const body = new Encoder(batches.reduce((size, { bytes }) => size + bytes.length + 300, 300));
  body.writeString(transactionalId).writeInt16(ALL_REPLICAS).writeInt32(PRODUCE_TIMEOUT_MS);
  writeTopics(body, batches, ({ bytes }) => body.writeBytes(bytes));
  return exchange("Produce", 7, body, (decoder) => {
    const response = readTopics(decoder, () => ({ offsetsAndTime: decoder.readBytes(24) }));
    return { response, throttleMs: decoder.readInt32() };
  });
}
