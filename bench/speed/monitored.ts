/** How the cost of one monitored patient grows with their facts. */
import { parseConfig } from "../../dist/config/load.js";
import { Engine } from "../../dist/core/engine.js";
import { median } from "../accuracy/cohort.js";

const [FEW, MANY] = [4_900, 49_000];
const FACTS_A_BATCH = 20;
const ROUNDS = 9;
const MINUTE = 60_000;

const config = (episodes: string) =>
  parseConfig(`name: ward
${episodes}
sources: [{ topic: feed, format: result }]
variables: { pulse: { take: [first, last, min, max, mean] }, pressure: { take: mean }, y: {} }
cohorts: { c: { outcome: y, window: { type: sliding, size: 90d } } }`);

/** As on Kafka: each batch is applied, assembled and written to the state. */
function seconds(episodes: string, count: number, hasIds: boolean) {
  const engine = new Engine(config(episodes), { name: "bench", clock: "wall" });
  const origin = { topic: "feed", partition: 0, offset: 0, file: null, line: null };
  const stamp = { kind: "measurement", origin, issued: null, sent: null, status: "final" } as const;
  const facts = Array.from({ length: count }, (_, i) => ({
    ...stamp,
    position: i,
    patient: "monitored",
    encounter: null,
    labels: {},
    time: (i >> 1) * MINUTE,
    ids: hasIds ? [`result-${i}`] : [],
    code: i % 2 ? "pressure" : "pulse",
    variables: [i % 2 ? 5 : 0],
    values: [80 + 20 * Math.sin(i)],
  }));
  const started = performance.now();
  for (let at = 0; at < count; at += FACTS_A_BATCH) {
    engine.apply("c", facts.slice(at, at + FACTS_A_BATCH));
    engine.flush();
  }
  return (performance.now() - started) / 1000;
}

console.log(
  `| One patient, ${FACTS_A_BATCH} facts a batch | ${FEW} facts | ${MANY} facts | Ratio |\n| --- | --- | --- | --- |`,
);
for (const [name, episodes, hasIds] of [
  ["One episode", "", false],
  ["Results with identifiers", "", true],
  ["An episode each day", "episodes: { every: 1d }", false],
] as const) {
  const runs = Array.from({ length: ROUNDS }, () =>
    [FEW, MANY].map((count) => seconds(episodes, count, hasIds)),
  );
  const [few, many] = [0, 1].map((size) => median(runs.map((run) => run[size]!))) as [number, number];
  console.log(`| ${name} | ${few.toFixed(2)} s | ${many.toFixed(2)} s | ${(many / few).toFixed(1)} |`);
}
