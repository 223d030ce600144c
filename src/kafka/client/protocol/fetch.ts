import type { AbortedTransaction } from "../../batches/decode.js";
import { type Answer, byTopic, type Position } from "../requests.js";
import type { KafkaRequest } from "./wire.js";

const BY_TOPIC_ID = 13;
/** The first Fetch version for which a broker returns zstd batches. */
const BY_NAME = 10;
const READ_COMMITTED = 1;
const [CONSUMER, NO_SESSION, NONE] = [-1, 0, -1];

/** A broker that is not the leader of `leaderEpoch` refuses the request. */
export interface FetchPosition extends Position {
  readonly leaderEpoch: number;
}

export interface FetchSize {
  readonly waitMs: number;
  readonly bytes: number;
  readonly partitionBytes: number;
}

export interface FetchAnswer extends Answer {
  /** The high watermark: past all that is written, open transactions included. */
  readonly end: number;
  /** Where the first open transaction starts. */
  readonly stableEnd: number;
  readonly start: number;
  readonly aborted: AbortedTransaction[];
  readonly batches: Buffer;
}

/** A Fetch request. It returns record batches undecoded, and no answers at all if it is over a quota. */
export function fetchRequest(
  positions: readonly FetchPosition[],
  { waitMs, bytes, partitionBytes }: FetchSize,
): KafkaRequest<{ errorCode: number; answers: FetchAnswer[] }> {
  const names = new Map(positions.map(({ topicId, topic }) => [topicId, topic]));
  return {
    api: "Fetch",
    versions: names.has(undefined) ? [BY_NAME] : [BY_TOPIC_ID, BY_NAME],
    flexibleFrom: 12,
    write(body, version): void {
      const byId = version === BY_TOPIC_ID;
      body.int32(CONSUMER).int32(waitMs).int32(1).int32(bytes);
      body.int8(READ_COMMITTED).int32(NO_SESSION).int32(NONE);
      body.structures(byTopic(positions), ([topic, partitions]) => {
        if (byId) body.uuid(partitions[0]!.topicId);
        else body.text(topic);
        body.structures(partitions, ({ partition, leaderEpoch, offset }) => {
          body.int32(partition).int32(leaderEpoch).int64(offset);
          if (byId) body.int32(NONE); // A follower's last epoch.
          body.int64(NONE).int32(partitionBytes);
        });
      });
      body.count(0); // No topics to drop from a session.
      if (byId) body.text(""); // No rack.
    },
    read(body, version): { errorCode: number; answers: FetchAnswer[] } {
      const byId = version === BY_TOPIC_ID;
      body.throttle();
      const errorCode = body.int16();
      body.int32(); // The session.
      const readAnswer = (topic: string): FetchAnswer => {
        const topicPartition = { topic, partition: body.int32(), errorCode: body.int16() };
        const [end, stableEnd, start] = [Number(body.int64()), Number(body.int64()), Number(body.int64())];
        const aborted = body.structures(() => ({
          producerId: String(body.int64()),
          firstOffset: Number(body.int64()),
        }));
        if (byId) body.int32(); // A nearer replica.
        return { ...topicPartition, end, stableEnd, start, aborted, batches: body.bytes() };
      };
      const answers = body.partitions(readAnswer, () => (byId ? names.get(body.uuid())! : body.text()));
      return { errorCode, answers };
    },
  };
}

/**
 * Asks for the offset at which each position's epoch ends in the leader's log (KIP-320). The answer is -1 if
 * unknown.
 */
export function epochEndRequest(
  positions: readonly FetchPosition[],
): KafkaRequest<(Answer & { end: number })[]> {
  return {
    api: "OffsetForLeaderEpoch",
    versions: [3],
    flexibleFrom: 4,
    write(body): void {
      body
        .int32(CONSUMER)
        .partitions(positions, ({ leaderEpoch, epoch }) => body.int32(leaderEpoch).int32(epoch!));
    },
    read(body): (Answer & { end: number })[] {
      body.throttle();
      return body.partitions((topic) => {
        const answer = { topic, errorCode: body.int16(), partition: body.int32() };
        body.int32(); // The epoch that ends there.
        return { ...answer, end: Number(body.int64()) };
      });
    },
  };
}
