import { SprimeError } from "../errors.js";
import { readVersioned, versioned } from "../facts/format-version.js";
import type { Incoming } from "./batches/decode.js";
import type { Outgoing } from "./batches/messages.js";
import type { Connection } from "./client/connection.js";
import { describeBreak } from "./client/continuity.js";
import { FROM_START } from "./client/cursor.js";
import { KafkaFailure } from "./client/failure.js";
import { listOffsets } from "./client/offsets.js";
import { Reader } from "./client/reader.js";
import { nameOf, type TopicPartition } from "./client/requests.js";

/** The prefix of the state keys that belong to the Kafka layer. The core never makes or sees such a key. */
export const OWN_KEY_PREFIX = "%";

export const STREAM_TIME_KEY = "time";

export function stateMessage(key: string, value: object): Outgoing {
  return { key, value: versioned(Buffer.from(JSON.stringify(value))) };
}

export function stateValue<Value>(bytes: Buffer | undefined): Value | null {
  return bytes ? readVersioned("state topic", bytes, (body): Value => JSON.parse(body.toString())) : null;
}

/** Parses the metadata of a committed offset. Returns null for an offset that another tool has set. */
export function parseOffsetMetadata<Metadata>(metadata: string | undefined): Partial<Metadata> | null {
  try {
    return metadata?.startsWith("{") ? JSON.parse(metadata) : null;
  } catch {
    return null;
  }
}

/** Throws on a corrupt batch, since no record of the node's own topics may be skipped. */
export function requireReadable({ unreadable }: Incoming, topicPartition: TopicPartition): void {
  if (unreadable) throw new SprimeError(`${nameOf(topicPartition)}: ${unreadable.message}`);
}

/** A state partition as compaction would leave it, up to where it ends now. */
export async function readState(
  connection: Connection,
  topicPartition: TopicPartition,
  isWanted: (key: string) => boolean = () => true,
): Promise<Map<string, Buffer>> {
  const { offset: end } = (await listOffsets(connection, [topicPartition], "end"))[0]!;
  const reader = new Reader(connection, [{ ...topicPartition, offset: FROM_START }], (found) => {
    throw new KafkaFailure(describeBreak(found), "restart", "LOG_BREAK");
  });
  const entries = new Map<string, Buffer>();
  for (let reached = 0; reached < end; ) {
    for (const { messages, offset } of await reader.poll(1000)) {
      for (const message of messages) {
        requireReadable(message, topicPartition);
        const key = message.key?.toString() ?? "";
        // A copy, as a slice would keep its whole fetch alive.
        if (message.value && isWanted(key)) entries.set(key, Buffer.from(message.value));
        else entries.delete(key);
      }
      reached = offset;
    }
  }
  return entries;
}
