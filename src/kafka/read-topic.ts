import type { KafkaConfig } from "../config/kafka-schema.js";
import { SprimeError } from "../errors.js";
import type { Incoming } from "./batches/decode.js";
import { Connection } from "./client/connection.js";
import { listOffsets, partitionsOf } from "./client/offsets.js";
import { Reader } from "./client/reader.js";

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
