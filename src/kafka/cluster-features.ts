/** A service that speaks Kafka's protocol, such as Azure Event Hubs, need not offer all that the node uses. */
import type { Connection } from "./client/connection.js";
import { KafkaFailure } from "./client/failure.js";
import { API_KEYS } from "./client/kafkajs-internals.js";

/** The requests that each feature needs, with the versions that the node speaks. An empty list means any. */
const FEATURES: Readonly<Record<string, Readonly<Record<string, readonly number[]>>>> = {
  transactions: {
    InitProducerId: [],
    AddPartitionsToTxn: [],
    AddOffsetsToTxn: [],
    TxnOffsetCommit: [3],
    EndTxn: [],
  },
  "consumer groups": { GroupCoordinator: [], JoinGroup: [], SyncGroup: [], Heartbeat: [], OffsetFetch: [7] },
  "the reads and writes of Kafka 2.5": {
    Produce: [7],
    Fetch: [10, 13],
    ListOffsets: [],
    OffsetForLeaderEpoch: [3],
  },
  "the reading of topics' settings": { DescribeConfigs: [] },
};
const EVENT_HUBS_HOST = /\.servicebus\.(?:windows\.net|chinacloudapi\.cn|usgovcloudapi\.net):\d+$/i;

interface ApiVersions {
  apiVersions: { apiKey: number; minVersion: number; maxVersion: number }[];
}

/** A sentence for each feature whose requests the cluster does not offer. */
export async function missingFeatures(connection: Connection): Promise<string[]> {
  const { apiVersions } = await connection.retry(() =>
    connection.cluster.askAny((link) => link.call<ApiVersions>("ApiVersions", {})),
  );
  const isOffered = (api: string, versions: readonly number[]): boolean => {
    const range = apiVersions.find(({ apiKey }) => apiKey === API_KEYS[api]);
    if (!range) return false;
    return (
      versions.length === 0 || versions.some((one) => range.minVersion <= one && one <= range.maxVersion)
    );
  };
  return Object.entries(FEATURES).flatMap(([feature, requests]) => {
    const lacked = Object.keys(requests).filter((api) => !isOffered(api, requests[api]!));
    if (lacked.length === 0) return [];
    return `The cluster lacks ${feature}, which sprime needs: it has no version that sprime can use of ${lacked.join(", ")}`;
  });
}

/** Why this user cannot start transactions, or null. A cluster may list their requests, and have no coordinator. */
export async function transactionFault(connection: Connection, node: string): Promise<string | null> {
  try {
    await connection.retry(() => connection.coordinator("transaction", `${node}.check`));
    return null;
  } catch (error) {
    if (!(error instanceof KafkaFailure)) throw error;
    const advice = error.type.endsWith("NOT_AVAILABLE")
      ? ". Check that the cluster has as many brokers as its transaction.state.log.replication.factor"
      : "";
    return `The cluster gives this user no transactions, which sprime needs. ${error.message}${advice}`;
  }
}

/**
 * Notes on the limits of a managed service, which is recognised by its host name. The protocol does not tell
 * them.
 */
export function serviceNotes(brokers: readonly string[]): string[] {
  if (!brokers.some((broker) => EVENT_HUBS_HOST.test(broker))) return [];
  return [
    "This is Azure Event Hubs, which has transactions only in its Premium and Dedicated tiers, and limits compaction, retention and message size by tier. See docs/operations.md",
  ];
}
