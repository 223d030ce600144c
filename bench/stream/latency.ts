import { setTimeout as sleep } from "node:timers/promises";
import { readTopic } from "../../src/kafka/read-topic.js";
import { startNode } from "../../test/support/broker-node.js";
import { type Bench, logged, messages, WINDOW, whole, workload } from "./workload.js";

const PER_SECOND = 500;
const WARM_UP = 5 * PER_SECOND;
const MEASURED = 40 * PER_SECOND;

/** From the moment that a record is due to be sent, to a `read_committed` reader holding its imputed record. */
export async function latency(bench: Bench) {
  const work = await workload(bench, WINDOW, "2s");
  await work.load(0, WINDOW);
  const node = startNode(work.file, bench);
  await work.settled(`${work.name}.imputed`, WINDOW);
  const feed = messages(WINDOW, WARM_UP + MEASURED);
  const refitsBefore = logged(node.log(), "Published a model").length;
  const start = performance.now();
  const dueAt = (i: number) => start + (1000 * i) / PER_SECOND;

  async function send() {
    for (let sent = 0; sent < feed.length; await sleep(5)) {
      const due = Math.floor(((performance.now() - start) * PER_SECOND) / 1000) + 1;
      await work.sender.send(feed.slice(sent, due));
      sent = due;
    }
  }

  async function receive() {
    const delays = new Map<number, number>();
    for await (const { messages } of readTopic(work.config.kafka!, `${work.name}.imputed`, true)) {
      for (const { key } of messages) {
        const i = Number(/\d+$/.exec(String(key))) - WINDOW;
        if (i >= WARM_UP && !delays.has(i)) delays.set(i, performance.now() - dueAt(i));
      }
      if (delays.size === MEASURED) break;
      if (performance.now() > dueAt(feed.length) + 60_000) throw new Error("Some records never came");
    }
    return [...delays.values()].sort((a, b) => a - b);
  }

  const [delays] = await Promise.all([receive(), send()]).finally(node.stop);
  work.close();
  const at = (share: number) => `${whole(delays[Math.ceil(share * delays.length) - 1]!)} ms`;
  const refits = logged(node.log(), "Published a model").length - refitsBefore;
  const result = `median ${at(0.5)}, 99th percentile ${at(0.99)}, worst ${at(1)} (${refits} refits meanwhile)`;
  return [[`Arrival to committed imputed record, ${PER_SECOND} a second`, result]];
}
