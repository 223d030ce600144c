import { mkdtempSync, rmSync } from "node:fs";
import { availableParallelism, cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { Command, Option } from "commander";
import { startJavaBroker } from "../../test/support/broker.js";
import { KAFKA_VERSION } from "../../test/support/broker-jars.js";
import { markdownTable } from "../accuracy/markdown.js";
import { occupiedBeds } from "./beds.js";
import { latency } from "./latency.js";
import { flatMemory, restore } from "./memory.js";
import { rate } from "./rate.js";

const ROWS = ["rate", "quix", "followUp", "latency", "memory", "restore", "beds"];

const options = new Command("npm run bench:stream --")
  .description("Measures a node on Apache Kafka, which it starts from its jars")
  .addOption(new Option("--rows <row...>", "what to measure").choices(ROWS).default(ROWS))
  .option("--records <count>", "the backlog of `rate`, `quix` and `followUp`", Number, 200_000)
  .option("--beds <count>", "the occupied beds of `beds`", Number, 10_000)
  .option("--profile <folder>", "write each node's CPU profile there")
  .parse()
  .opts();

const broker = await startJavaBroker({ optimised: true });
const folder = mkdtempSync(join(tmpdir(), "sprime-bench-"));
try {
  const nodeArguments = options.profile ? ["--cpu-prof", `--cpu-prof-dir=${options.profile}`] : [];
  const bench = { broker: broker.address, folder, records: options.records, nodeArguments };
  const wants = (row: string) => options.rows.includes(row);
  const rows: string[][] = [];
  if (["rate", "quix", "followUp"].some(wants))
    rows.push(...(await rate(bench, wants("quix"), wants("followUp"))));
  if (wants("latency")) rows.push(...(await latency(bench)));
  if (wants("memory")) rows.push(...(await flatMemory(bench)));
  if (wants("restore")) rows.push(...(await restore(bench, 100_000, "record")));
  if (wants("restore")) rows.push(...(await restore(bench, 10_000, "result")));
  if (wants("beds")) rows.push(...(await occupiedBeds(bench, options.beds)));
  const machine = `${availableParallelism()} cores of ${cpus()[0]?.model}, Node ${process.versions.node}`;
  console.log(`Apache Kafka ${KAFKA_VERSION}, the feed and the node share ${machine}.\n`);
  console.log(markdownTable(["Work", "Result"], rows));
} finally {
  await broker.stop();
  rmSync(folder, { recursive: true, force: true });
}
