/** The two requests of KIP-447, which kafkajs lacks. */
import { type Answer, byTopic, type Position, type TopicPartition } from "../requests.js";
import type { KafkaRequest } from "./wire.js";

const NO_EPOCH = -1;

/** The group member that commits offsets. The broker refuses them from a generation that it has replaced. */
export interface Member {
  readonly group: string;
  readonly generation: number;
  readonly memberId: string;
}

export interface ProducerIdentity {
  readonly producerId: string;
  readonly producerEpoch: number;
}

/** A committed offset. Kafka's own tools leave its metadata empty when they set one. */
export interface GroupOffset extends Position {
  readonly metadata?: string;
}

interface FetchedOffsets {
  readonly answers: (Answer & GroupOffset)[];
  readonly errorCode: number;
}

export function commitOffsetsRequest(
  transactionalId: string,
  { producerId, producerEpoch }: ProducerIdentity,
  member: Member,
  offsets: readonly GroupOffset[],
): KafkaRequest<Answer[]> {
  return {
    api: "TxnOffsetCommit",
    versions: [3],
    flexibleFrom: 3,
    write(body): void {
      body.text(transactionalId).text(member.group).int64(producerId).int16(producerEpoch);
      body.int32(member.generation).text(member.memberId).text(null);
      body.partitions(offsets, ({ offset, epoch = NO_EPOCH, metadata = "" }) =>
        body.int64(offset).int32(epoch).text(metadata),
      );
    },
    read(body): Answer[] {
      body.throttle();
      return body.partitions((topic) => ({ topic, partition: body.int32(), errorCode: body.int16() }));
    },
  };
}

/** With `stable`, the broker holds its answer back while a transaction may still change these offsets. */
export function fetchOffsetsRequest(
  group: string,
  topicPartitions: readonly TopicPartition[],
  stable: boolean,
): KafkaRequest<FetchedOffsets> {
  return {
    api: "OffsetFetch",
    versions: [7],
    flexibleFrom: 6,
    write(body): void {
      body.text(group).structures(byTopic(topicPartitions), ([topic, partitions]) => {
        body.text(topic).count(partitions.length);
        for (const { partition } of partitions) body.int32(partition);
      });
      body.int8(Number(stable));
    },
    read(body): FetchedOffsets {
      body.throttle();
      const answers = body.partitions((topic) => {
        const [partition, offset, epoch] = [body.int32(), Number(body.int64()), body.int32()];
        const position = { topic, partition, offset, epoch: epoch < 0 ? undefined : epoch };
        return { ...position, metadata: body.text(), errorCode: body.int16() };
      });
      return { answers, errorCode: body.int16() };
    },
  };
}
