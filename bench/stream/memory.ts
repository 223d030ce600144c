import { setTimeout as sleep } from "node:timers/promises";
import { metricSum, type RunningNode, startNode } from "../../test/support/broker-node.js";
import { type Bench, type Format, logged, RESULTS_A_PATIENT, WINDOW, whole, workload } from "./workload.js";

const MIB = 1 << 20;
/** Lets us collect garbage before a reading, so that it shows what is held and not when V8 last swept. */
export const COLLECTABLE = ["--expose-gc", "--import", "data:text/javascript,process.on('SIGUSR2',()=>gc())"];

export async function held(node: RunningNode) {
  node.child.kill("SIGUSR2");
  await sleep(1500);
  const { text } = await node.get("/metrics");
  const [heap, resident] = ["nodejs_heap_size_used_bytes", "process_resident_memory_bytes"].map((name) => {
    const bytes = metricSum(text, name) + metricSum(text, `sprime_${name}`);
    if (bytes === 0) throw new Error(`The node reports no ${name}`);
    return bytes;
  });
  return { heap: heap!, resident: resident! };
}

export async function flatMemory(bench: Bench) {
  const work = await workload(bench, WINDOW, "2s");
  const node = startNode(work.file, { nodeArguments: [...COLLECTABLE, ...bench.nodeArguments] });
  const readings = [];
  for (let window = 0; window < 10; window++) {
    await work.load(window * WINDOW, WINDOW);
    // Stream time passes the last patient only once every partition has been quiet for a while.
    await sleep(4000);
    await work.settled(`${work.name}.imputed`, (window + 1) * WINDOW);
    readings.push(await held(node));
  }
  await node.stop();
  work.close();
  const series = (part: "heap" | "resident") =>
    `${readings.map((one) => whole(one[part] / MIB)).join(", ")} MiB`;
  return [
    [`Heap after each of ten windows of ${whole(WINDOW)} patients`, series("heap")],
    ["Resident memory at the same moments", series("resident")],
  ];
}

export async function restore(bench: Bench, count: number, format: Format) {
  const work = await workload(bench, 2 * count, "5s", format);
  const nodeArguments = [...COLLECTABLE, ...bench.nodeArguments];
  const first = startNode(work.file, { nodeArguments });
  await first.ready();
  const empty = await held(first);
  await work.load(0, count);
  const fitted = (node: RunningNode, patients: number) =>
    node.until(
      "a model",
      () => logged(node.log(), "Published a model").at(-1)?.patients === patients,
      600_000,
    );
  await fitted(first, count);
  await work.settled(`${work.name}.state`, count);
  await first.stop();

  const startedAt = performance.now();
  const second = startNode(work.file, { nodeArguments });
  await second.ready();
  const readyMs = performance.now() - startedAt;
  const sentAt = performance.now();
  await work.load(count, 1);
  await fitted(second, count + 1);
  const modelMs = performance.now() - sentAt;
  const full = await held(second);
  await second.stop();
  work.close();
  const restoreMs = Math.max(...logged(second.log(), "Restored").map(({ ms }) => ms));
  const seconds = (ms: number) => `${(ms / 1000).toFixed(1)} s`;
  const each = (part: "heap" | "resident") => `${((full[part] - empty[part]) / count / 1024).toFixed(1)} KiB`;
  return [
    [
      `Restore of ${whole(count)} patients of ${format === "record" ? "one record" : `${RESULTS_A_PATIENT} results`}`,
      `${seconds(restoreMs)}; ready ${seconds(readyMs)} after the process starts`,
    ],
    ["The first model after it", seconds(modelMs)],
    [
      "Memory a patient, with that model",
      `${each("heap")} of heap, ${each("resident")} resident (an empty node: ${whole(empty.resident / MIB)} MiB)`,
    ],
  ];
}
