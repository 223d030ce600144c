import type { Answer, TopicPartition } from "../requests.js";
import type { KafkaRequest } from "./wire.js";

const ALL_REPLICAS = -1;
const TIMEOUT_MS = 15_000;

export function produceRequest(
  transactionalId: string | null,
  batches: readonly (TopicPartition & { bytes: Buffer })[],
): KafkaRequest<Answer[]> {
  return {
    api: "Produce",
    versions: [7],
    flexibleFrom: 9,
    write(body): void {
      body.text(transactionalId).int16(ALL_REPLICAS).int32(TIMEOUT_MS);
      body.partitions(batches, ({ bytes }) => body.count(bytes.length).raw(bytes));
    },
    read(body): Answer[] {
      const answers = body.partitions((topic) => {
        const answer = { topic, partition: body.int32(), errorCode: body.int16() };
        body.raw(24); // Two offsets and a time.
        return answer;
      });
      body.throttle();
      return answers;
    },
  };
}
