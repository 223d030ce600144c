import { setTimeout as sleep } from "node:timers/promises";
import { operator } from "../../support/broker-admin.js";
import { until } from "../../support/broker-wait.js";

export const SESSION_MS = 4000;

const partitionsOf = async (admin, topics?) =>
  (await admin((client) => client.fetchTopicMetadata(topics && { topics }))).topics.flatMap(
    ({ partitions }) => partitions,
  );

/** A second broker must not fail before the first is back, or the cluster itself would lose data. */
export const allInSync = (admin) =>
  until(
    "every replica",
    async () => (await partitionsOf(admin)).every(({ isr, replicas }) => isr.length === replicas.length),
    120_000,
  );

/** Each fault by name, with its weight in a random choice. */
export function mishaps(s, brokers, nodes, uniform) {
  const { admin } = operator(s.config);
  const pick = (items) => items[Math.floor(items.length * uniform())];
  const anyPartition = async () => {
    const topic = pick([s.topic, ...["facts", "state", "imputed"].map((role) => `${s.name}.${role}`)]);
    return { topic, ...pick(await partitionsOf(admin, [topic])) };
  };
  async function restartNode(signal) {
    const victim = pick([0, 1]);
    await nodes[victim].stop(signal);
    nodes[victim] = s.startNode();
  }
  async function restartBroker(broker, signal) {
    await broker.kill(signal);
    await broker.start();
    await allInSync(admin);
  }
  async function assign({ topic, partitionId }, replicas) {
    const topics = [{ topic, partitionAssignment: [{ partition: partitionId, replicas }] }];
    await until("the move", async () => {
      await admin((client) => client.alterPartitionReassignments({ topics }));
      const now = (await partitionsOf(admin, [topic])).find((other) => other.partitionId === partitionId);
      return String(now.replicas) === String(replicas) && now.isr.length === replicas.length;
    });
  }
  return {
    "node killed": [55, () => restartNode("SIGKILL")],
    "leader killed": [14, async () => restartBroker(brokers[(await anyPartition()).leader - 1], "SIGKILL")],
    "partition moved": [
      12,
      async () => {
        const partition = await anyPartition();
        const others = partition.replicas.filter((id) => id !== partition.leader);
        await assign(partition, others);
        await assign(partition, [...others, partition.leader]);
      },
    ],
    "node paused": [
      7,
      async () => {
        const { child } = pick(nodes);
        child.kill("SIGSTOP");
        await sleep(1.6 * SESSION_MS);
        child.kill("SIGCONT");
      },
    ],
    "rolling restart": [
      2,
      async () => {
        for (const broker of brokers) await restartBroker(broker, "SIGTERM");
      },
    ],
    "node stopped": [10, () => restartNode("SIGTERM")],
  };
}
