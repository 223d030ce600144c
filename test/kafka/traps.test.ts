/** Why the node stands below kafkajs's consumer and producer: each trap on a real broker, and our way round it. */
import { createHook } from "node:async_hooks";
import { setTimeout as sleep } from "node:timers/promises";
import { Kafka, logLevel, Partitioners } from "kafkajs";
import { describe, expect, it, onTestFinished } from "vitest";
import { MessageList } from "../../src/kafka/batches/messages.js";
import { GroupMember } from "../../src/kafka/client/consume/group.js";
import { Reader } from "../../src/kafka/client/consume/reader.js";
import { Transactions } from "../../src/kafka/client/produce/transactions.js";
import { noBroker, scenario } from "../support/broker-scenario.js";
import { until } from "../support/broker-wait.js";
import { hasPeer, peerProducer } from "../support/kafka-peer.js";

async function setUp() {
  const s = scenario({ kafka: { partitions: 1 } });
  await s.send([]);
  const kafka = new Kafka({ brokers: [s.source.broker], logLevel: logLevel.NOTHING });
  const place = { topic: s.topic, partition: 0 };
  return {
    ...s,
    place,
    parcel: (text: string) => [
      { ...place, messages: MessageList.of([{ key: null, value: Buffer.from(text) }]) },
    ],
    values: async () => (await s.raw("-in")).map(({ value }) => String(value)),
    async producer() {
      const settings = { transactionalId: s.name, createPartitioner: Partitioners.DefaultPartitioner };
      const producer = kafka.producer(settings);
      onTestFinished(() => producer.disconnect());
      await producer.connect();
      return producer;
    },
    async consume(eachBatch = async (_) => {}, settings = {}) {
      const consumer = kafka.consumer({ groupId: s.name, maxWaitTimeInMs: 100, ...settings });
      const seen = { values: [], joins: 0, crashes: [], ends: [] };
      consumer.on(consumer.events.GROUP_JOIN, () => seen.joins++);
      consumer.on(consumer.events.CRASH, ({ payload }) => seen.crashes.push(payload));
      consumer.on(consumer.events.END_BATCH_PROCESS, ({ payload }) => seen.ends.push(payload.lastOffset));
      onTestFinished(() => consumer.disconnect());
      await consumer.subscribe({ topic: s.topic, fromBeginning: true });
      await consumer.run({
        async eachBatch({ batch }) {
          seen.values.push(...batch.messages.map(({ value }) => String(value)));
          await eachBatch(batch);
        },
      });
      return seen;
    },
  };
}

const nobody = (group: string) => ({ group, generation: -1, memberId: "" });

describe.skipIf(noBroker)("kafkajs", () => {
  it("takes a key of four zero bytes for an abort marker, and lets aborted records through", async () => {
    const s = await setUp();
    const aborted = await (await s.producer()).transaction();
    const messages = [{ key: Buffer.alloc(4), value: "aborted" }, { value: "aborted too" }];
    await aborted.send({ topic: s.topic, messages });
    await aborted.abort();
    await s.send([{ key: null, value: Buffer.from("committed") }]);
    const seen = await s.consume();
    await until("the last record", () => seen.values.includes("committed"));
    expect(seen.values).toContain("aborted too");
    expect(await s.values()).toEqual(["committed"]);
  });

  it("commits offsets for a group to which it does not belong, as it sends no generation", async () => {
    const s = await setUp();
    const group = new GroupMember(s.connect(), s.name, [s.topic], 30_000);
    await group.join(new Map([[s.topic, 1]]));
    const zombie = await (await s.producer()).transaction();
    const topics = [{ topic: s.topic, partitions: [{ partition: 0, offset: "0" }] }];
    await zombie.sendOffsets({ consumerGroupId: s.name, topics });
    await zombie.commit();

    const ours = await Transactions.fence(s.connect(), s.name, 10_000);
    const stale = { ...group.member, generation: group.member.generation - 1 };
    await expect(ours.commit(s.parcel("stale"), stale, [{ ...s.place, offset: 1 }])).rejects.toMatchObject({
      type: "ILLEGAL_GENERATION",
      remedy: "restart",
    });
    expect(await s.values()).toEqual([]);
  });

  it("wedges a producer whose commit has failed", async () => {
    const s = await setUp();
    const producer = await s.producer();
    const fenced = await producer.transaction();
    await fenced.send({ topic: s.topic, messages: [{ value: "fenced" }] });
    const first = await Transactions.fence(s.connect(), s.name, 10_000);
    await expect(fenced.commit()).rejects.toThrow();
    await expect(producer.transaction()).rejects.toThrow(/in state "COMMITTING"/);

    const second = await Transactions.fence(s.connect(), s.name, 10_000);
    await expect(first.commit(s.parcel("fenced"), nobody(s.name), [])).rejects.toMatchObject({
      remedy: "restart",
    });
    await second.commit(s.parcel("current"), nobody(s.name), []);
    await until("the commit", async () => (await s.values()).length > 0);
    expect(await s.values()).toEqual(["current"]);
  });

  it("hands eachBatch no control record, so that the end of a partition never seems reached", async () => {
    const s = await setUp();
    const aborted = await (await s.producer()).transaction();
    await aborted.send({ topic: s.topic, messages: [{ value: "aborted" }] });
    await aborted.abort();
    let batches = 0;
    const seen = await s.consume(async () => void batches++);
    await until("the marker", () => seen.ends.includes("1"));
    expect(batches).toBe(0);
    const reader = new Reader(s.connect(), [{ ...s.place, offset: 0 }]);
    expect(await reader.poll(10_000)).toMatchObject([{ messages: [], offset: 2, end: 2 }]);
  });

  it("has no background heartbeat, so that long work loses its partitions", async () => {
    const s = await setUp();
    await s.send([{ key: null, value: Buffer.from("slow") }]);
    const settings = { sessionTimeout: 1000, heartbeatInterval: 100 };
    const seen = await s.consume(() => sleep(seen.joins === 1 ? 3000 : 0), settings);
    await until("the same record again", () => seen.values.length === 2);
    expect(seen.joins).toBe(2);
  });

  it.runIf(hasPeer())("leaves its consumer dead in a live process, after a batch under lz4", async () => {
    const s = await setUp();
    const value = "compressible ".repeat(100);
    await peerProducer({ ...s.source, codec: "lz4" })
      .send([{ value }])
      .close();
    const seen = await s.consume();
    expect(await until("the crash", () => seen.crashes[0])).toMatchObject({ restart: false });
    expect(await s.values()).toEqual([value]);
  });

  it("sets timer after timer on an idle connection", async () => {
    async function timersWhileIdle() {
      const made = [];
      const hook = createHook({ init: (_, type) => made.push(type) }).enable();
      await sleep(500);
      hook.disable();
      return made.filter((type) => type === "Timeout").length;
    }
    const s = await setUp();
    await s.connect().partitionCounts([s.topic]);
    expect(await timersWhileIdle()).toBeLessThan(5);
    await s.producer();
    expect(await timersWhileIdle()).toBeGreaterThan(20);
  });
});
