import { setTimeout as sleep } from "node:timers/promises";
import type { Connection } from "./connection.js";
import { refusal } from "./failure.js";
import { fetchOffsetsRequest, type GroupOffset } from "./protocol/group-offsets.js";
import { byTopic, nameOf, type Position, type TopicPartition } from "./requests.js";

/** `end` counts open transactions in; `stableEnd` stops before the first of them. */
const EDGES = {
  start: { timestamp: -2, isolationLevel: 0 },
  end: { timestamp: -1, isolationLevel: 0 },
  stableEnd: { timestamp: -1, isolationLevel: 1 },
} as const;

const STABLE_POLL_MS = 100;

type Edge = keyof typeof EDGES;

interface Listed {
  responses: { topic: string; partitions: { partition: number; offset: string }[] }[];
}

export function partitionsOf(topic: string, partitions: number): TopicPartition[] {
  return Array.from({ length: partitions }, (_, partition) => ({ topic, partition }));
}

export function listOffsets(
  connection: Connection,
  topicPartitions: readonly TopicPartition[],
  edge: Edge,
): Promise<Position[]> {
  return connection.retry(() => listOffsetsOnce(connection, topicPartitions, edge));
}

export async function listOffsetsOnce(
  connection: Connection,
  topicPartitions: readonly TopicPartition[],
  edge: Edge,
): Promise<Position[]> {
  const { timestamp, isolationLevel } = EDGES[edge];
  const positions: Position[] = [];
  for (const [link, led] of await connection.byLeader(topicPartitions, "control")) {
    const topics = byTopic(led).map(([topic, items]) => ({
      topic,
      partitions: items.map(({ partition }) => ({ partition, timestamp })),
    }));
    const about = `for ${topics.map(({ topic }) => topic).join(", ")}`;
    const { responses } = await link.call<Listed>("ListOffsets", { isolationLevel, topics }, about);
    for (const { topic, partitions } of responses) {
      for (const { partition, offset } of partitions)
        positions.push({ topic, partition, offset: Number(offset) });
    }
  }
  return positions;
}

/** Returns once a `read_committed` reader can see all that these partitions now hold. */
export async function awaitStable(
  connection: Connection,
  topicPartitions: readonly TopicPartition[],
): Promise<void> {
  for (const end of await listOffsets(connection, topicPartitions, "end")) {
    while ((await listOffsets(connection, [end], "stableEnd"))[0]!.offset < end.offset)
      await sleep(STABLE_POLL_MS);
  }
}

/** The offsets that the group has committed. With `stable`, it waits for transactions that may change them. */
export function groupOffsets(
  connection: Connection,
  group: string,
  topicPartitions: readonly TopicPartition[],
  stable = true,
): Promise<GroupOffset[]> {
  return connection.retry(async () => {
    const link = await connection.coordinator("group", group);
    const { answers, errorCode } = await link.send(fetchOffsetsRequest(group, topicPartitions, stable));
    if (errorCode !== 0) throw refusal(errorCode, `the offsets of group ${group}`);
    const failed = answers.find((answer) => answer.errorCode !== 0);
    if (failed) throw refusal(failed.errorCode, `the offset of ${nameOf(failed)}`);
    return answers.filter(({ offset }) => offset >= 0);
  });
}
