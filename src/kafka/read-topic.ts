import type { KafkaConfig } from "../config/sections/kafka-schema.js";
import { SprimeError } from "../errors.js";
import type { Incoming } from "./batches/decode.js";
import { Connection } from "./client/connection.js";
import { describeBreak } from "./client/consume/continuity.js";
import { FROM_START } from "./client/consume/cursor.js";
import { Reader } from "./client/consume/reader.js";
import { KafkaFailure } from "./client/failure.js";
import { listOffsets, partitionsOf } from "./client/offsets.js";
import { nameOf, type TopicPartition } from "./client/requests.js";

type TopicMessages = AsyncGenerator<{ partition: number; messages: Incoming[] }>;

/** A topic's committed messages from its beginning: up to where it ends now, or with `follow` for ever. */
export async function* readTopic(kafka: KafkaConfig, topic: string, follow: boolean): TopicMessages {
  const connection = new Connection(kafka);
  try {
    yield* messagesOfTopic(connection, topic, follow);
  } finally {
    connection.close();
  }
}

export async function* messagesOfTopic(
  connection: Connection,
  topic: string,
  follow: boolean,
): TopicMessages {
  const count = (await connection.partitionCounts([topic])).get(topic);
  if (!count) throw new SprimeError(`Topic ${topic} does not exist. \`sprime run\` creates it`);
  const starts = await listOffsets(connection, partitionsOf(topic, count), "start");
  const stableEnds = await listOffsets(connection, starts, "stableEnd");
  const ends = new Map(stableEnds.map(({ partition, offset }) => [partition, follow ? Infinity : offset]));
  for (const { partition, offset } of starts) if (offset >= ends.get(partition)!) ends.delete(partition);
  const reader = new Reader(
    connection,
    starts.filter(({ partition }) => ends.has(partition)),
  );
  try {
    while (ends.size > 0) {
      for (const { partition, messages, offset } of await reader.poll(1000)) {
        const end = ends.get(partition) ?? 0;
        yield { partition, messages: messages.filter((message) => message.offset < end) };
        if (offset >= end) ends.delete(partition);
      }
    }
  } finally {
    reader.close();
  }
}

/** Throws on a corrupt batch, since no record of the node's own topics may be skipped. */
export function requireReadable({ unreadable }: Incoming, topicPartition: TopicPartition): void {
  if (unreadable) throw new SprimeError(`${nameOf(topicPartition)}: ${unreadable.message}`);
}

/** All the committed messages in a partition of one of the node's topics. It waits for open transactions to end. */
export async function* messagesOfPartition(
  connection: Connection,
  topicPartition: TopicPartition,
): AsyncGenerator<Incoming[]> {
  const { offset: end } = (await listOffsets(connection, [topicPartition], "end"))[0]!;
  const reader = new Reader(connection, [{ ...topicPartition, offset: FROM_START }], (found) => {
    throw new KafkaFailure(describeBreak(found), "restart", "LOG_BREAK");
  });
  for (let reached = 0; reached < end; ) {
    for (const { messages, offset } of await reader.poll(1000)) {
      for (const message of messages) requireReadable(message, topicPartition);
      yield messages;
      reached = offset;
    }
  }
}
