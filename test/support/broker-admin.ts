import { Kafka, logLevel } from "kafkajs";
import { Connection } from "../../src/kafka/client/connection.js";
import { API_KEYS } from "../../src/kafka/client/kafkajs-internals.js";
import { until } from "./broker-wait.js";

const TOPIC = 2;

/** What an operator does to a cluster. */
export function operator(config) {
  const kafka = new Kafka({ brokers: config.kafka.brokers, logLevel: logLevel.NOTHING });
  async function admin(act) {
    const client = kafka.admin();
    await client.connect();
    return act(client).finally(() => client.disconnect());
  }
  async function connected(act) {
    const connection = new Connection(config.kafka);
    return act(connection).finally(() => connection.close());
  }
  const count = (topic) =>
    connected(async (connection) => (await connection.partitionCounts([topic])).get(topic));
  return {
    admin,
    async deleteTopic(topic) {
      await admin((client) => client.deleteTopics({ topics: [topic] }));
      await until("the deletion", async () => !(await count(topic)));
    },
    async grow(topic, to) {
      await admin((client) => client.createPartitions({ topicPartitions: [{ topic, count: to }] }));
      await until("the partitions", async () => (await count(topic)) === to);
    },
    /** Settings that are left out go back to the broker's. */
    configure(name, settings) {
      const configEntries = Object.entries(settings).map(([name, value]) => ({ name, value: String(value) }));
      return admin((client) => client.alterConfigs({ resources: [{ type: TOPIC, name, configEntries }] }));
    },
    /** In bytes a second, each way. */
    limitRate: (clientId, rate) =>
      connected((connection) => connection.cluster.askAny((link) => link.send(quotaRequest(clientId, rate)))),
    /** With headers, which sprime's own producer never sends. */
    async produce(topic, messages) {
      const producer = kafka.producer({ createPartitioner: () => () => 0 });
      await producer.connect();
      await producer.send({ topic, messages }).finally(() => producer.disconnect());
    },
  };
}

/** Neither kafkajs nor librdkafka has this request. */
function quotaRequest(clientId, rate) {
  API_KEYS.AlterClientQuotas = 49;
  return {
    api: "AlterClientQuotas",
    versions: [0],
    flexibleFrom: 1,
    write(body) {
      body.count(1).count(1).text("client-id").text(clientId);
      body.structures(["producer_byte_rate", "consumer_byte_rate"], (key) => {
        body
          .text(key)
          .raw(Buffer.from(Float64Array.of(rate).buffer).reverse())
          .int8(0);
      });
      body.int8(0);
    },
    read(body) {
      body.throttle();
      body.count();
      if (body.int16() !== 0) throw new Error(`The quota was refused: ${body.text()}`);
    },
  };
}
