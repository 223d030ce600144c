import type { Connection } from "./connection.js";
import { refusal } from "./failure.js";
import { stableOffsetsRequest } from "./offset-requests.js";
import { byTopic, nameOf, type Place, type Position } from "./requests.js";

/** `end` counts open transactions in; `stableEnd` stops before the first of them. */
const EDGES = {
  start: { timestamp: -2, isolationLevel: 0 },
  end: { timestamp: -1, isolationLevel: 0 },
  stableEnd: { timestamp: -1, isolationLevel: 1 },
} as const;

interface Listed {
  responses: { topic: string; partitions: { partition: number; offset: string }[] }[];
}

export function placesOf(topic: string, partitions: number): Place[] {
  return Array.from({ length: partitions }, (_, partition) => ({ topic, partition }));
}

export function listOffsets(
  connection: Connection,
  places: readonly Place[],
  edge: keyof typeof EDGES,
): Promise<Position[]> {
  const { timestamp, isolationLevel } = EDGES[edge];
  return connection.retry(async () => {
    const positions: Position[] = [];
    for (const [link, led] of await connection.byLeader(places)) {
      const topics = byTopic(led).map(([topic, items]) => ({
        topic,
        partitions: items.map(({ partition }) => ({ partition, timestamp })),
      }));
      const { responses } = await link.call<Listed>("ListOffsets", { isolationLevel, topics });
      for (const { topic, partitions } of responses) {
        for (const { partition, offset } of partitions)
          positions.push({ topic, partition, offset: Number(offset) });
      }
    }
    return positions;
  });
}

/** Where the group goes on: at its committed offset, or at the start of a partition that has none. */
export async function resumePositions(
  connection: Connection,
  group: string,
  places: readonly Place[],
): Promise<Position[]> {
  const answers = await connection.retry(async () => {
    const link = await connection.coordinator("group", group);
    const { answers, errorCode } = await link.send(stableOffsetsRequest(group, places));
    if (errorCode !== 0) throw refusal(errorCode, `the offsets of group ${group}`);
    const failed = answers.find((answer) => answer.errorCode !== 0);
    if (failed) throw refusal(failed.errorCode, `the offset of ${nameOf(failed)}`);
    return answers;
  });
  const fresh = answers.filter(({ offset }) => offset < 0);
  return [...answers.filter(({ offset }) => offset >= 0), ...(await listOffsets(connection, fresh, "start"))];
}
