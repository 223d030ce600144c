import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, it, onTestFinished } from "vitest";
import { seededDraws } from "../../src/simulate/paper-random.js";
import { startJavaBroker } from "../support/broker.js";
import { hasJavaAndMaven } from "../support/broker-jars.js";
import { metricSum } from "../support/broker-node.js";
import { patients, scenario } from "../support/broker-scenario.js";
import { until } from "../support/broker-wait.js";
import { jsonLines } from "../support/cli.js";
import { hasPeer, keyed, peerProducer, peerRead } from "../support/kafka-peer.js";
import { available } from "../support/prerequisite.js";

const KILLS = Number(process.env.KILLS ?? 3);
const SEED = Number(process.env.SEED ?? 1);
const SESSION_MS = 4000;
const WINDOW_MINUTES = 4000;
const SITES = 5;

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

const lastOfEachGroup = (updates) =>
  [...new Map(updates.map((update) => [update.group, update])).values()].sort((a, b) =>
    a.group.localeCompare(b.group),
  );

it.runIf(available("Java", hasJavaAndMaven()) && hasPeer())(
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
    const latestOf = (site) => Date.parse(sent.patients.findLast((patient) => patient.site === site).time);
    const inWindow = Math.min(WINDOW_MINUTES, sent.patients.length);
    const settled = async () => {
      const last = lastOfEachGroup(await s.read("coefficients"));
      const fitted = last.reduce((sum, update) => sum + update.patients, 0);
      const isWhole = (await s.latest()).length === sent.patients.length;
      // A window that is a few patients behind holds just as many.
      const isCurrent = last.every(({ group, windowEnd }) => windowEnd >= latestOf(group));
      return isWhole && fitted === inWindow && isCurrent;
    };
    await until("the last window", settled, 120_000);
    for (const node of nodes) expect((await node.stop()).status, node.log()).toBe(0);

    const read = async (output) => (await peerRead(broker.address, s.name, output)).map(({ value }) => value);
    const names = (records) => records.map(({ patient }) => patient).sort();
    expect(names(await read("imputed"))).toEqual(names(sent.patients));
    expect((await read("dead-letters")).map(({ payload }) => payload).sort()).toEqual(
      Array.from({ length: sent.broken }, (_, i) => `{broken ${i}`).sort(),
    );

    // Another seed brings a full refit of what is stored, which must be replay's to rounding error.
    const before = (await s.read("coefficients")).length;
    s.reconfigure({ cohort: { ...cohort, refit: { every: "3650d" }, model: { seed: 2 } } });
    const last = s.startNode();
    await last.until("the refits", async () => (await s.read("coefficients")).length === before + SITES);
    await last.stop();
    const file = join(s.folder, "patients.jsonl");
    writeFileSync(file, sent.patients.map((patient) => JSON.stringify(patient)).join("\n"));
    await s.command("replay", file, "--out", s.folder);
    const replayed = lastOfEachGroup(jsonLines(readFileSync(join(s.folder, "coefficients.jsonl"), "utf8")));

    const updates = await read("coefficients");
    for (const [i, update] of lastOfEachGroup(updates).entries()) {
      const versions = updates.filter(({ group }) => group === update.group).map(({ version }) => version);
      expect(versions).toEqual(versions.map((_, at) => at + 1));
      expect(update).toMatchObject({ group: replayed[i].group, patients: replayed[i].patients });
      expect(update.coefficients.map(({ estimate }) => estimate)).toEqual(
        replayed[i].coefficients.map(({ estimate }) => expect.closeTo(estimate, 9)),
      );
    }
    console.log(
      `Verified ${sent.patients.length} patients, ${updates.length} updates and ${sent.broken} dead letters`,
    );
  },
);
