import { spawn } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { Sender } from "../../src/kafka/send.js";
import { startNode } from "../../test/support/broker-node.js";
import { PYTHON } from "../../test/support/python.js";
import { type Bench, logged, WINDOW, whole, workload } from "./workload.js";

const here = (name: string) => fileURLToPath(new URL(name, import.meta.url));

/** Each program drains the same backlog, timed from joining its group to its last patient's record. */
export async function rate(bench: Bench, withQuix: boolean) {
  const work = await workload(bench, WINDOW, "10s");
  await work.load(0, bench.records);
  const perSecond = (from: number, to: number) => (1000 * bench.records) / (to - from);

  /** A peer prints the time at which it begins. */
  async function peer(label: string, command: string, script: string) {
    const output = `${work.name}-${label}`;
    (await Sender.open(work.config, output)).close();
    const args = [here(script), bench.broker, work.topic, output, bench.folder];
    const child = spawn(command, args, { stdio: ["ignore", "pipe", "inherit"] });
    try {
      const [began] = await Promise.race([once(child.stdout, "data"), once(child, "exit").then(() => [])]);
      if (!began)
        throw new Error(`${script} did not start. See bench/requirements.txt, and set SPRIME_PYTHON`);
      return perSecond(Number(String(began)), (await work.finished(output, bench.records)).at);
    } finally {
      child.kill("SIGKILL");
    }
  }

  // The first run warms the broker's JVM for all who follow.
  await peer("warm", process.execPath, "copy-loop.mjs");
  const copy = await peer("copy", process.execPath, "copy-loop.mjs");
  const node = startNode(work.file, bench);
  const end = await work.finished(`${work.name}.imputed`, bench.records).finally(node.stop);
  const ours = perSecond(Date.parse(logged(node.log(), "Joined the group")[0].time), end.at);
  const written = `${whole(end.records)} imputed records for ${whole(bench.records)} patients`;
  const rows = [
    ["Kafka to Kafka, sprime", `${whole(ours)} a second (${written})`],
    [
      "The same, a bare kafkajs copy loop",
      `${whole(copy)} a second; sprime is ${(ours / copy).toFixed(2)} of it`,
    ],
  ];
  if (withQuix) {
    const quix = await peer("quix", PYTHON, "quix_river.py");
    rows.push([
      "The same, Quix Streams with River",
      `${whole(quix)} a second; sprime is ${(ours / quix).toFixed(1)} times it`,
    ]);
  }
  work.close();
  return rows;
}
