import type { KafkaRequest, ResponseBody } from "./wire.js";

const WITH_TOPIC_IDS = 10;

export interface PartitionMetadata {
  readonly partition: number;
  readonly leader: number;
  readonly epoch: number;
  readonly replicas: number;
}

export interface Metadata {
  readonly brokers: { nodeId: number; address: string }[];
  readonly controllerId: number;
  readonly topics: {
    errorCode: number;
    name: string;
    id: string | undefined;
    partitions: PartitionMetadata[];
    /** A bit for each ACL operation that the user may do. Negative where not asked for, or not known. */
    operations: number;
  }[];
}

/**
 * A Metadata request with leader epochs (KIP-320) and, from Kafka 2.8, topic ids (KIP-516). It creates no
 * topic.
 */
export function metadataRequest(topics: readonly string[], withOperations = false): KafkaRequest<Metadata> {
  return {
    api: "Metadata",
    versions: [WITH_TOPIC_IDS, 7],
    flexibleFrom: 9,
    write(body, version): void {
      const hasIds = version === WITH_TOPIC_IDS;
      body.structures(topics, (name) => (hasIds ? body.uuid(undefined) : body).text(name)).int8(0);
      if (hasIds) body.int8(0).int8(Number(withOperations)); // On the cluster, and on each topic.
    },
    read(body, version): Metadata {
      const hasIds = version === WITH_TOPIC_IDS;
      body.throttle();
      const brokers = body.structures(() => {
        const broker = { nodeId: body.int32(), address: `${body.text()}:${body.int32()}` };
        body.text(); // The rack.
        return broker;
      });
      body.text(); // The cluster's id.
      const controllerId = body.int32();
      const topics = body.structures(() => {
        const topic = { errorCode: body.int16(), name: body.text(), id: hasIds ? body.uuid() : undefined };
        body.raw(1); // Whether it is internal.
        const partitions = body.structures(() => readPartition(body));
        return { ...topic, partitions, operations: hasIds ? body.int32() : -1 };
      });
      return { brokers, controllerId, topics };
    },
  };
}

function readPartition(body: ResponseBody): PartitionMetadata {
  const countBrokers = (): number => body.raw(4 * body.count()).length / 4;
  body.int16(); // An error here only says that there is no leader.
  const partition = { partition: body.int32(), leader: body.int32(), epoch: body.int32() };
  const replicas = countBrokers();
  countBrokers(); // In sync.
  countBrokers(); // Offline.
  return { ...partition, replicas };
}
