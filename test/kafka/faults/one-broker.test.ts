import { setTimeout as sleep } from "node:timers/promises";
import { expect, it, onTestFinished } from "vitest";
import { seededDraws } from "../../../src/simulate/paper-random.js";
import { startJavaBroker } from "../../support/broker.js";
import { hasJavaAndMaven } from "../../support/broker-jars.js";
import { metricSum } from "../../support/broker-node.js";
import { isFaultRun, patients, scenario } from "../../support/broker-scenario.js";
import { until } from "../../support/broker-wait.js";
import { hasPeer, keyed, peerProducer, peerRead } from "../../support/kafka-peer.js";
import { available } from "../../support/prerequisite.js";
import { expectReplaysWindows, expectVersionsInOrder, stopWhenDrained, writeRecords } from "./verdict.js";

const KILLS = 3;
const SEED = Number(process.env.SEED ?? 1);
const SESSION_MS = 4000;
const WINDOW_MINUTES = 4000;

/** 100 patients a second, and a broken message now and then. */
function steadyFeed(source) {
  const producer = peerProducer(source);
  const sent = { patients: [], broken: 0 };
  const timer = setInterval(() => {
    const next = patients(sent.patients.length, sent.patients.length + 10);
    sent.patients.push(...next);
    producer.send(keyed(next));
    if (sent.patients.length % 100 === 0) producer.send([{ value: `{broken ${sent.broken++}` }]);
  }, 100);
  onTestFinished(() => clearInterval(timer));
  return async () => {
    clearInterval(timer);
    await producer.close();
    return sent;
  };
}

it.runIf(!isFaultRun && available("Java", hasJavaAndMaven()) && hasPeer())(
  `loses and doubles nothing through ${KILLS} kills, a pause and a broker restart`,
  { timeout: 900_000 },
  async () => {
    const broker = await startJavaBroker();
    onTestFinished(() => broker.stop());
    // With no republishing, a patient's second record could only be a double.
    const window = { type: "sliding", size: `${WINDOW_MINUTES}m` };
    const cohort = { splitBy: "site", window, republishAbove: 1e9 };
    const kafka = { brokers: [broker.address], partitions: 4, sessionTimeout: `${SESSION_MS}ms` };
    const s = scenario({ kafka, cohort });
    await s.send([]);
    const nodes = [s.startNode(), s.startNode()];
    const stopFeed = steadyFeed(s.source);
    const publishing = (node) =>
      node.until("its records", async () =>
        metricSum((await node.get("/metrics")).text, "sprime_imputed_records_total"),
      );
    const { uniform } = seededDraws(SEED);

    for (let kill = 0; kill < KILLS; kill++) {
      const victim = Math.floor(2 * uniform());
      // Most kills strike a node at work, and the rest one that is joining or restoring.
      if (uniform() < 0.7) await nodes[victim].ready();
      await sleep(2500 * uniform());
      await nodes[victim].stop("SIGKILL");
      nodes[victim] = s.startNode();
      if (kill === Math.floor(KILLS / 3)) {
        await publishing(nodes[0]);
        nodes[0].child.kill("SIGSTOP");
        await sleep(2.5 * SESSION_MS);
        nodes[0].child.kill("SIGCONT");
        await nodes[0].until("the fence", () =>
          /went on without this node|Dropping the uncommitted/.test(nodes[0].log()),
        );
      } else if (kill === Math.floor((2 * KILLS) / 3)) {
        await nodes[0].ready();
        await broker.kill();
        await nodes[0].until("unreadiness", async () =>
          (await nodes[0].get("/readyz")).text.includes("Cannot reach"),
        );
        expect((await nodes[0].get("/healthz")).status).toBe(200);
        await broker.start();
      }
    }
    const sent = await stopFeed();
    await until("every record", async () => (await s.latest()).length === sent.patients.length, 120_000);
    await stopWhenDrained(s, nodes);

    const read = async (output) => (await peerRead(broker.address, s.name, output)).map(({ value }) => value);
    const names = (records) => records.map(({ patient }) => patient).sort();
    expect(names(await read("imputed"))).toEqual(names(sent.patients));
    expect((await read("dead-letters")).map(({ payload }) => payload).sort()).toEqual(
      Array.from({ length: sent.broken }, (_, i) => `{broken ${i}`).sort(),
    );

    const updates = await read("coefficients");
    expectVersionsInOrder(updates);
    await expectReplaysWindows(s, [writeRecords(s, sent.patients)]);
    console.log(
      `Verified ${sent.patients.length} patients, ${updates.length} updates and ${sent.broken} dead letters`,
    );
  },
);
