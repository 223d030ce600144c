import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { Sender } from "../../src/kafka/send.js";
import { startNode } from "../../test/support/broker-node.js";
import { PYTHON } from "../../test/support/python.js";
import { median } from "../accuracy/cohort.js";
import { type Bench, logged, WINDOW, whole, workload } from "./workload.js";

/** A new broker spends seconds of each early run on compiling its code for transactions. */
const WARMING_RUNS = 5;
const ROUNDS = 7;
const here = (name: string) => fileURLToPath(new URL(name, import.meta.url));

/** The most resident memory that a running process has had. Only Linux says. */
function peakMib(pid: number) {
  const file = `/proc/${pid}/status`;
  return existsSync(file)
    ? Number(/VmHWM:\s*(\d+)/.exec(readFileSync(file, "utf8"))?.[1]) / 1024
    : Number.NaN;
}

/** Each program drains the same backlog, timed from joining its group to its last patient's record. */
export async function rate(bench: Bench, withQuix: boolean, withFollowUp: boolean) {
  const work = await workload(bench, WINDOW, "10s");
  await work.load(0, bench.records);
  const followed = withFollowUp ? await workload(bench, WINDOW, "10s", "followUp") : null;
  await followed?.load(0, bench.records);
  function perSecond(from: number, to: number) {
    if (to <= from) throw new Error("An output's timestamp is not the time at which it was written");
    return (1000 * bench.records) / (to - from);
  }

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
      return perSecond(Number(String(began)), await work.finishedAt(output, bench.records));
    } finally {
      child.kill("SIGKILL");
    }
  }

  const peaks = new Map<object, number>();
  async function ours(label: string, feed = work) {
    const name = `${feed.name}-${label}`;
    const node = startNode(feed.fileNamed(name), bench);
    const written = await feed.finishedAt(`${name}.imputed`, bench.records).finally(() => {
      peaks.set(feed, Math.max(peaks.get(feed) ?? 0, peakMib(node.child.pid!)));
      return node.stop();
    });
    return perSecond(
      Date.parse(logged(node.log(), "Joined the group")[0].time),
      await feed.committedAt(name, written),
    );
  }

  for (let run = 0; run < WARMING_RUNS; run++) {
    await peer(`warm${run}`, process.execPath, "copy-loop.mjs");
    await ours(`sprime-warm${run}`);
  }
  const rates = {
    ours: [] as number[],
    copy: [] as number[],
    quix: [] as number[],
    followed: [] as number[],
  };
  for (let round = 0; round < ROUNDS; round++) {
    rates.copy.push(await peer(`copy${round}`, process.execPath, "copy-loop.mjs"));
    rates.ours.push(await ours(`sprime${round}`));
    if (followed) rates.followed.push(await ours(`sprime${round}`, followed));
    if (withQuix) rates.quix.push(await peer(`quix${round}`, PYTHON, "quix_river.py"));
  }
  work.close();
  followed?.close();
  const summary = (runs: number[]) =>
    `${whole(median(runs))} a second (${whole(Math.min(...runs))} to ${whole(Math.max(...runs))})`;
  const versus = (runs: number[]) =>
    `${summary(runs)}; sprime is ${(median(rates.ours) / median(runs)).toFixed(2)}× that`;
  return [
    ["Kafka to Kafka, sprime", `${summary(rates.ours)}, in at most ${whole(peaks.get(work)!)} MiB`],
    ["The same, a bare kafkajs copy loop", versus(rates.copy)],
    ...(withQuix ? [["The same, Quix Streams with River", versus(rates.quix)]] : []),
    ...(followed
      ? [
          [
            "sprime with followUp and a logistic model, in patients",
            `${summary(rates.followed)}, in at most ${whole(peaks.get(followed)!)} MiB; ${(median(rates.followed) / median(rates.copy)).toFixed(2)}× the loop`,
          ],
        ]
      : []),
  ];
}
