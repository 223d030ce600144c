// The least that a kafkajs program can do: copy each batch, with no parsing and no transaction.
import { Kafka, logLevel, Partitioners } from "kafkajs";

const [broker, from, to] = process.argv.slice(2);
const kafka = new Kafka({ brokers: [broker], logLevel: logLevel.NOTHING });
const producer = kafka.producer({ createPartitioner: Partitioners.DefaultPartitioner });
const consumer = kafka.consumer({ groupId: to });
await producer.connect();
await consumer.subscribe({ topic: from, fromBeginning: true });
consumer.on(consumer.events.GROUP_JOIN, () => console.log(Date.now()));
await consumer.run({
  eachBatch: async ({ batch }) => {
    await producer.send({ topic: to, messages: batch.messages.map(({ key, value }) => ({ key, value })) });
  },
});
