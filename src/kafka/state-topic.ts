import { readVersioned, versioned } from "../facts/format-version.js";
import type { Outgoing } from "./batches/messages.js";
import type { Connection } from "./client/connection.js";
import { partitionsOf } from "./client/offsets.js";
import type { Topic } from "./client/produce/record-accumulator.js";
import type { TopicPartition } from "./client/requests.js";
import { messagesOfPartition } from "./read-topic.js";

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

/** A state partition as compaction would leave it, up to where it ends now. */
export async function readState(
  connection: Connection,
  topicPartition: TopicPartition,
  isWanted: (key: string) => boolean = () => true,
): Promise<Map<string, Buffer>> {
  const entries = new Map<string, Buffer>();
  for await (const messages of messagesOfPartition(connection, topicPartition)) {
    for (const message of messages) {
      const key = message.key?.toString() ?? "";
      // A copy, as a slice would keep its whole fetch alive.
      if (message.value && isWanted(key)) entries.set(key, Buffer.from(message.value));
      else entries.delete(key);
    }
  }
  return entries;
}

/** The wanted entries of every state partition. The same key may come once from each partition. */
export async function readWholeState(
  connection: Connection,
  { name, partitions }: Topic,
  isWanted: (key: string) => boolean,
): Promise<[key: string, value: Buffer][]> {
  const entries: [string, Buffer][] = [];
  for (const partition of partitionsOf(name, partitions)) {
    for (const entry of await readState(connection, partition, isWanted)) entries.push(entry);
  }
  return entries;
}
