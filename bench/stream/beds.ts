import { randomUUID } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { loadConfig } from "../../src/config/load.js";
import { readTopic } from "../../src/kafka/read-topic.js";
import { Sender } from "../../src/kafka/send.js";
import { metricSum, type RunningNode, startNode } from "../../test/support/broker-node.js";
import { median } from "../accuracy/cohort.js";
import { COLLECTABLE, held } from "./memory.js";
import { HOUR, START, WARD, ward } from "./ward.js";
import { type Bench, whole } from "./workload.js";

/** Two days come as a backlog, which brings a model. The hours that are measured lie between two daily refits. */
const HISTORY_HOURS = 50;
const MEASURED_HOURS = 9;
/** The first of an hour's charted messages, which take every source partition past the moment. */
const FIRST_MESSAGES = 100;
const LONGEST_WAIT_MS = 900_000;

const cpuSeconds = async (node: RunningNode) =>
  metricSum((await node.get("/metrics")).text, "process_cpu_seconds_total");

/** From sending the first messages after a moment, to a `read_committed` reader holding the moment's last forecast. */
export async function occupiedBeds(bench: Bench, beds: number) {
  const name = `b${randomUUID().slice(0, 8)}`;
  const file = join(bench.folder, `${name}.yaml`);
  const around = { name, kafka: { brokers: [bench.broker] }, http: { port: 0 } };
  writeFileSync(file, JSON.stringify({ ...around, sources: [{ topic: `${name}-in` }], ...WARD }));
  const config = loadConfig(file);
  const sender = await Sender.open(config, `${name}-in`);
  const node = startNode(file, { nodeArguments: [...COLLECTABLE, ...bench.nodeArguments] });
  await node.ready();
  const empty = await held(node);

  const forecasts = readTopic(config.kafka!, `${name}.forecasts`, true);
  const counts = new Map<number, number>();
  async function receive(moment: number, atRisk: number) {
    for (const deadline = Date.now() + LONGEST_WAIT_MS; (counts.get(moment) ?? 0) < atRisk; ) {
      if (Date.now() > deadline || node.child.exitCode !== null)
        throw new Error(
          `Only ${counts.get(moment)} of ${atRisk} forecasts came.\n${node.log().slice(-2000)}`,
        );
      for (const { key } of (await forecasts.next()).value.messages) {
        const time = Number(String(key).split("@").at(-1));
        counts.set(time, (counts.get(time) ?? 0) + 1);
      }
    }
  }
  async function drained() {
    const lag = async () => metricSum((await node.get("/metrics")).text, "sprime_lag_messages");
    // A feed takes the whole hour to send an hour's messages, so none is still waiting at the moment.
    await sleep(1000);
    await node.until("the hour's messages", async () => (await lag()) === 0, LONGEST_WAIT_MS);
  }

  const feed = ward(beds);
  const delays: number[] = [];
  let [atRisk, cpuBefore] = [0, 0];
  for (let hour = 0; hour <= HISTORY_HOURS + MEASURED_HOURS; hour++) {
    const next = feed.hour(hour);
    const sentAt = performance.now();
    await sender.send([...next.admissions, ...next.charted.slice(0, FIRST_MESSAGES)]);
    if (hour >= HISTORY_HOURS) await receive(START + hour * HOUR, atRisk);
    if (hour > HISTORY_HOURS) delays.push((performance.now() - sentAt) / 1000);
    await sender.send(next.charted.slice(FIRST_MESSAGES));
    if (hour >= HISTORY_HOURS) await drained();
    if (hour === HISTORY_HOURS) cpuBefore = await cpuSeconds(node);
    ({ atRisk } = next);
  }
  const cpuAnHour = ((await cpuSeconds(node)) - cpuBefore) / MEASURED_HOURS;
  const full = await held(node);
  await forecasts.return(undefined);
  await node.stop();
  sender.close();
  const each = (part: "heap" | "resident") => `${whole((full[part] - empty[part]) / beds / 1024)} KiB`;
  return [
    [
      `${whole(beds)} occupied beds: from a moment to its last forecast`,
      `median ${median(delays).toFixed(1)} s, worst ${Math.max(...delays).toFixed(1)} s of ${delays.length} hours`,
    ],
    ["The node's processor time for an hour of that feed", `${cpuAnHour.toFixed(1)} s`],
    [
      `Memory a bed, after ${HISTORY_HOURS + MEASURED_HOURS + 1} hours`,
      `${each("heap")} of heap, ${each("resident")} resident`,
    ],
  ];
}
