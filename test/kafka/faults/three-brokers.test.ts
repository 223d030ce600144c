/** `npm test` makes a short run, and `npm run test:faults` a long one. `FAULTS` sets how many, and `SEED` which. */
import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, afterEach, beforeAll, describe, expect, it } from "vitest";
import { topicSettings } from "../../../src/kafka/client/admin.js";
import { seededDraws } from "../../../src/simulate/paper-random.js";
import { startThreeBrokers } from "../../support/broker.js";
import { operator } from "../../support/broker-admin.js";
import { hasJavaAndMaven } from "../../support/broker-jars.js";
import { metricSum } from "../../support/broker-node.js";
import { asMessage, isFaultRun, patients, scenario } from "../../support/broker-scenario.js";
import { until } from "../../support/broker-wait.js";
import { hasPeer, peerRead } from "../../support/kafka-peer.js";
import { available } from "../../support/prerequisite.js";
import { allInSync, mishaps, SESSION_MS } from "./mishaps.js";
import {
  expectReplaysWindows,
  expectVersionsInOrder,
  lastOfEachGroup,
  shortfall,
  stopWhenDrained,
  writeRecords,
} from "./verdict.js";
import { FORECAST_MS, MATURE_MS, SITES, WARD, wardFeed } from "./ward-feed.js";

const FAULTS = Number(process.env.FAULTS ?? (isFaultRun ? 20 : 3));
const SEED = Number(process.env.SEED ?? 1);

const count = async (node, metric) => metricSum((await node.get("/metrics")).text, metric);

describe.runIf(available("Java", hasJavaAndMaven()) && hasPeer())("on three brokers, a node", () => {
  let brokers: Awaited<ReturnType<typeof startThreeBrokers>>;
  const kafka = (more = {}) => ({ brokers: brokers.map(({ address }) => address), ...more });
  beforeAll(async () => {
    brokers = await startThreeBrokers();
  });
  afterEach(() => Promise.all(brokers.map((broker) => broker.start())));
  afterAll(() => Promise.all(brokers.map((broker) => broker.stop())));

  /** A source whose partitions are on these brokers. */
  async function placed(replicas, settings = {}) {
    const s = scenario({ kafka: kafka() });
    const { admin } = operator(s.config);
    const replicaAssignment = replicas.map((replicas, partition) => ({ partition, replicas }));
    const configEntries = Object.entries(settings).map(([name, value]) => ({ name, value }));
    await admin((client) =>
      client.createTopics({
        topics: [{ topic: s.topic, replicaAssignment, configEntries }],
        waitForLeaders: false,
      }),
    );
    await allInSync(admin);
    const isLedBy = async (id, inSync) => {
      const { topics } = await admin((client) => client.fetchTopicMetadata({ topics: [s.topic] }));
      return topics[0].partitions[0].leader === id && topics[0].partitions[0].isr.length === inSync;
    };
    return { s, admin, isLedBy };
  }

  it.runIf(isFaultRun)("replicates its topics, and reads on while one partition has no leader", async () => {
    const { s, admin } = await placed([[2], [1]]);
    await s.sendRecords(patients(0, 60));
    const first = s.startNode();
    await first.until("60 records", async () => (await s.latest()).length === 60);
    const state = `${s.name}.state`;
    expect((await s.connect().describe([state])).get(state).replicas).toBe(3);
    expect((await topicSettings(s.connect(), state)).get("min.insync.replicas")).toBe("2");
    await operator(s.config).configure(state, {
      "cleanup.policy": "compact",
      "unclean.leader.election.enable": true,
      "min.insync.replicas": 1,
    });
    await first.stop();

    await brokers[0].kill("SIGTERM");
    // More than pacing lets one partition be ahead of another. With no key, they go to partition 0.
    await s.send(patients(60, 7060).map((record) => ({ ...asMessage(record), key: null })));
    const node = s.startNode();
    await node.until(
      "the other partition",
      async () => (await count(node, "sprime_messages_total")) === 7000,
    );
    await node.until("unreadiness", async () => (await node.get("/readyz")).text.includes(`${s.topic}[1]`));
    expect(node.log()).toMatch(
      /state has min.insync.replicas=1[\s\S]*state has unclean.leader.election.enable=true/,
    );
    await brokers[0].start();
    await node.ready();
    await allInSync(admin);
  });

  it.runIf(isFaultRun)("neither skips nor starts over after an unclean election", async () => {
    const { s, admin, isLedBy } = await placed([[1, 2]], { "unclean.leader.election.enable": "true" });
    await s.send([{ key: "x", value: Buffer.from("{") }]);
    await s.sendRecords(patients(0, 50));
    const node = s.startNode();
    await node.ready();
    await allInSync(admin);
    await brokers[1].kill("SIGTERM");
    await until("one replica", () => isLedBy(1, 1));
    await s.sendRecords(patients(50, 100));
    await node.until("100 records", async () => (await s.latest()).length === 100);

    node.child.kill("SIGSTOP");
    await brokers[0].kill();
    await brokers[1].start();
    await until("the election", () => isLedBy(2, 1));
    // The log is now longer than before, and its offsets 51 to 100 hold other patients.
    await s.sendRecords(patients(100, 180));
    node.child.kill("SIGCONT");
    await brokers[0].start();
    await node.until("180 records", async () => (await s.latest()).length === 180, 120_000);
    expect(node.log()).toMatch(/no longer has what was read before offset 101.*from offset 51/);
    expect(await s.read("dead-letters")).toHaveLength(1);
    await allInSync(admin);
  });

  it(`loses and doubles nothing through ${FAULTS} faults`, {
    timeout: 600_000 + FAULTS * 60_000,
  }, async () => {
    const s = scenario({
      ...WARD,
      kafka: kafka({ partitions: 3, replicationFactor: 3, sessionTimeout: `${SESSION_MS}ms` }),
    });
    await s.send([]);
    await operator(s.config).configure(s.topic, { "min.insync.replicas": 2 });
    const nodes = [s.startNode(), s.startNode()];
    const feed = wardFeed(s.source);
    await nodes[0].until(
      "the first models",
      async () => lastOfEachGroup(await s.read("coefficients")).length === SITES,
      180_000,
    );

    const { uniform } = seededDraws(SEED);
    const faults = mishaps(s, brokers, nodes, uniform);
    const urn = Object.entries(faults).flatMap(([name, [weight]]) => Array(weight).fill(name));
    const struck = {};
    const published = async () => {
      const counts = await Promise.all(nodes.map((node) => count(node, "sprime_imputed_records_total")));
      return counts[0] + counts[1];
    };
    const waitFor = (what, ask) =>
      nodes[0].until(what, ask, 180_000).catch(async (cause) => {
        const lacking = await shortfall(s, feed.sent);
        throw new Error(`${lacking}\nThe second node:\n${nodes[1].log().slice(-4000)}`, { cause });
      });
    const haveWindowsReached = async (time) =>
      lastOfEachGroup(await s.read("coefficients")).every(({ windowEnd }) => windowEnd >= time);
    const startedAt = performance.now();
    for (let i = 0; i < FAULTS; i++) {
      // A stage that has stalled must show now, before the next restart mends it.
      if (i % 5 === 4) {
        const { time } = feed.sent.stays.at(-1);
        await waitFor("every site to catch up", () => haveWindowsReached(time));
      }
      // Most strike nodes at work, and the rest nodes that are joining or restoring.
      if (uniform() < 0.7) {
        const before = await published();
        await waitFor("more records", async () => (await published()) > before);
      }
      await sleep(1000 * uniform());
      for (const node of nodes) expect(node.child.exitCode, node.log().slice(-3000)).toBeNull();
      const name = Object.keys(faults)[i] ?? urn[Math.floor(urn.length * uniform())];
      struck[name] = (struck[name] ?? 0) + 1;
      console.log(`Fault ${i + 1}: ${name}`);
      await faults[name][1]();
    }
    const seconds = Math.round((performance.now() - startedAt) / 1000);
    const sent = await feed.stop();
    const end = sent.stays.at(-1).time;
    await waitFor("the last windows", () => haveWindowsReached(end - SITES * FORECAST_MS));
    await waitFor("the last records", async () => (await s.latest()).length === sent.stays.length);
    await stopWhenDrained(s, nodes);

    const read = (output) => peerRead(s.source.broker, s.name, output);
    const updates = (await read("coefficients")).map(({ value }) => value);
    expectVersionsInOrder(updates);
    expect((await read("dead-letters")).map(({ value }) => value.payload).sort()).toEqual(
      sent.broken.toSorted(),
    );
    const histories = new Map();
    for (const { key, value } of await read("imputed"))
      histories.set(key, [...(histories.get(key) ?? []), value]);
    const byTime = new Map([...histories.values()].map((history) => [history[0].time, history]));
    expect([histories.size, byTime.size]).toEqual([sent.stays.length, sent.stays.length]);
    const forecasting = new Set();
    const unforecast = [];
    let forecasts = 0;
    for (const { patient, site, time, hasEvent } of sent.stays) {
      const history = byTime.get(time);
      const about = JSON.stringify(history.map(({ values: _, ...rest }) => rest));
      const news = history.map(({ outcome, forecast }) => JSON.stringify([outcome, forecast]));
      expect(new Set(news).size, `A record came twice: ${about}`).toBe(news.length);
      const { forecast, outcome, ...last } = history.at(-1);
      expect(last).toMatchObject({ patient, time, group: site });
      if (time + MATURE_MS <= end) expect(outcome, about).toBe(Number(hasEvent));
      for (const later of history.slice(history.findIndex((record) => record.forecast))) {
        expect(later.forecast, `A forecast changed: ${about}`).toEqual(forecast);
      }
      if (forecasting.has(site) && time + FORECAST_MS < end && !forecast) unforecast.push(history[0]);
      if (forecast && ++forecasts) forecasting.add(site);
    }
    expect(forecasting.size).toBe(SITES);
    // A broker's failure can hold an admission up until its outcome is known, and then it must have no forecast.
    const cameTooLate = ({ time, outcome }) => sent.heldUpAt.has(time) && outcome !== null;
    expect.soft(unforecast.filter((first) => !cameTooLate(first))).toEqual([]);
    const verified = `${sent.stays.length} episodes (${sent.heldUpAt.size} held up, ${unforecast.length} with no forecast), ${forecasts} forecasts, ${updates.length} updates, ${sent.broken.length} dead letters`;
    await expectReplaysWindows(s, [writeRecords(s, sent.records)]);
    console.log(`Verified ${verified}, after ${seconds} s of ${JSON.stringify(struck)}`);
  });
});
