import type { Connection } from "./connection.js";
import { KafkaFailure, refusal } from "./failure.js";
import { metadataRequest } from "./protocol/metadata.js";

const TOPIC_RESOURCE = 2;
const ALREADY_EXISTS = 36;
const UNKNOWN_TOPIC = 3;
const BROKERS_DEFAULT = -1;
const [MAY_WRITE, MAY_DESCRIBE] = [1 << 4, 1 << 8];

export interface NewTopic {
  readonly name: string;
  readonly partitions: number;
  readonly replicationFactor: number | undefined;
  readonly settings: Readonly<Record<string, string | number | boolean>>;
}

interface Created {
  topicErrors: { errorCode: number; errorMessage: string | null }[];
}

interface Described {
  resources: { configEntries: { configName: string; configValue: string }[] }[];
}

/** With `validateOnly`, the broker says whether it would create the topic, and creates nothing. */
export async function requestTopic(
  connection: Connection,
  topic: NewTopic,
  validateOnly: boolean,
): Promise<void> {
  const { name, partitions, replicationFactor = BROKERS_DEFAULT, settings } = topic;
  const configEntries = Object.entries(settings).map(([name, value]) => ({ name, value: String(value) }));
  const topics = [{ topic: name, numPartitions: partitions, replicationFactor, configEntries }];
  await connection.retry(async () => {
    const { cluster } = connection;
    await cluster.describe([]);
    const link = connection.link(cluster.controller ?? cluster.brokers[0]!, "control");
    const { topicErrors } = await link.callUnchecked<Created>("CreateTopics", {
      topics,
      validateOnly,
      timeout: 15_000,
    });
    const { errorCode, errorMessage } = topicErrors[0]!;
    if (errorCode === 0 || errorCode === ALREADY_EXISTS) return;
    const { message, remedy, type } = refusal(errorCode, `to create ${name}`);
    throw new KafkaFailure(`${message}. The broker says: ${errorMessage}`, remedy, type);
  });
}

/** Returns the topic's number of partitions, which may differ if someone else has just created it. */
export async function createTopic(connection: Connection, topic: NewTopic): Promise<number> {
  const { name } = topic;
  await requestTopic(connection, topic, false);
  return connection.retry(async () => {
    const count = (await connection.partitionCounts([name])).get(name);
    if (!count) throw refusal(UNKNOWN_TOPIC, `to describe ${name}, which it has just created`);
    return count;
  });
}

export async function topicSettings(connection: Connection, name: string): Promise<Map<string, string>> {
  const fields = { resources: [{ type: TOPIC_RESOURCE, name }] };
  const { resources } = await connection.retry(() =>
    connection.cluster.askAny((link) => link.call<Described>("DescribeConfigs", fields, `for ${name}`)),
  );
  return new Map(resources[0]!.configEntries.map(({ configName, configValue }) => [configName, configValue]));
}

/** False only where the broker lists the user's rights on the topic, and Write is not among them. */
export async function mayWrite(connection: Connection, name: string): Promise<boolean> {
  const { topics } = await connection.retry(() =>
    connection.cluster.askAny((link) => link.send(metadataRequest([name], true))),
  );
  const operations = topics[0]?.operations ?? -1;
  return operations < 0 || (operations & (MAY_WRITE | MAY_DESCRIBE)) !== MAY_DESCRIBE;
}

export async function countMembers(connection: Connection, group: string): Promise<number> {
  const { groups } = await connection.retry(async () => {
    const link = await connection.coordinator("group", group);
    return link.call<{ groups: { members: unknown[] }[] }>(
      "DescribeGroups",
      { groupIds: [group] },
      `for ${group}`,
    );
  });
  return groups[0]!.members.length;
}
