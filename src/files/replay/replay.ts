import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { setImmediate } from "node:timers/promises";
import type { Config } from "../../config/schema.js";
import type { SourceConfig } from "../../config/source-schema.js";
import { StreamDriver } from "../../core/drive.js";
import type { GroupStatus } from "../../core/outputs.js";
import { describeError } from "../../errors.js";
import { RefitPool } from "../../estimator/refit-pool.js";
import type { Fact } from "../../facts/fact.js";
import type { FactSink } from "../../facts/sink.js";
import { NodeMonitor } from "../../observe/node-monitor.js";
import { readFacts } from "../read-facts.js";
import { FactSorter } from "./fact-sorter.js";
import { OutputFolder } from "./output-folder.js";

const FACTS_BETWEEN_REPORTS = 2000;

export interface ReplayOptions {
  readonly source: SourceConfig;
  readonly out: string;
  onProgress(share: number): void;
  onNotice(notice: string): void;
}

export interface ReplayReport {
  readonly monitor: NodeMonitor;
  readonly groups: readonly GroupStatus[];
  readonly counts: OutputFolder["counts"];
  /** Whether the files held any value, or any change to a patient. */
  readonly isUsable: boolean;
  /** Why refits failed, each cause once. */
  readonly failures: ReadonlySet<string>;
}

/** The pipeline over files: reads all facts, sorts them by time, and plays them through the core. */
export async function replay(
  paths: readonly string[],
  config: Config,
  options: ReplayOptions,
): Promise<ReplayReport> {
  const folder = new OutputFolder(options.out);
  const monitor = new NodeMonitor(config);
  const sorter = new FactSorter(config, options.out);
  let isUsable = false;
  const sink: FactSink = {
    fact(fact): void {
      isUsable ||= fact.kind !== "measurement" || fact.values.length > 0 || fact.status === "withdrawn";
      sorter.add(fact);
    },
    deadLetter(letter): void {
      folder.deadLetter(letter);
      monitor.deadLetter(letter.code);
    },
    counter: monitor,
  };
  await readFacts(paths, config, options.source, sink, {
    onProgress: (done, total) => options.onProgress((0.25 * done) / Math.max(total, 1)),
    onNotice: options.onNotice,
  });

  const failures = new Set<string>();
  const pool = new RefitPool();
  const driver = new StreamDriver(config, {
    pool,
    onOutput(output): void {
      folder.write(output);
      monitor.committed(output);
    },
    onRefit: ({ cohort, group }, { summary }, seconds) =>
      monitor.refitDone({ cohort, group, refit: summary.refit }, seconds),
    onRefitFailed(refit, error): void {
      monitor.refitFailed(refit);
      failures.add(`cohort ${refit.cohort}: ${describeError(error)}`);
    },
  });
  monitor.watch(() => driver.status());
  try {
    await play(sorter, driver, (share) => options.onProgress(0.25 + 0.75 * share));
  } finally {
    await pool.close();
  }
  await folder.close();
  await writeFile(join(options.out, "report.html"), await monitor.reportHtml());
  const groups = driver.status();
  return {
    monitor,
    groups,
    counts: folder.counts,
    isUsable: isUsable && !allRefused(groups, monitor),
    failures,
  };
}

/** Every message may still have been refused by the cohorts, as when none carries the `splitBy` field. */
function allRefused(groups: readonly GroupStatus[], { tally }: NodeMonitor): boolean {
  return groups.length === 0 && tally.deadLetters.total >= tally.messages.total;
}

async function play(
  sorter: FactSorter,
  driver: StreamDriver,
  onProgress: (share: number) => void,
): Promise<void> {
  const batch: Fact[] = [];
  let done = 0;
  for (const fact of sorter.sorted()) {
    if (batch.push(fact) < FACTS_BETWEEN_REPORTS) continue;
    done += batch.length;
    await driver.push(batch.splice(0));
    onProgress(done / sorter.count);
    await setImmediate();
  }
  await driver.push(batch);
  await driver.finish();
}
