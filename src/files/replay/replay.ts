import { setImmediate } from "node:timers/promises";
import type { Config } from "../../config/schema.js";
import type { SourceConfig } from "../../config/sections/source-schema.js";
import { StreamDriver } from "../../core/drive.js";
import { Outbox } from "../../core/outbox.js";
import type { CompactRecord, GroupStatus, Loss, StepOutput } from "../../core/outputs.js";
import { describeError } from "../../errors.js";
import type { Fact } from "../../facts/fact.js";
import type { FactSink } from "../../facts/sink.js";
import { NodeMonitor } from "../../observe/node-monitor.js";
import { readFacts } from "../read-facts.js";
import { readServedModels } from "../served-models.js";
import { DeferredEffects } from "./deferred-effects.js";
import { FactSorter } from "./fact-sorter.js";
import { OutputFolder } from "./output-folder.js";

const FACTS_BETWEEN_REPORTS = 2000;
const NOTHING_USABLE = "Nothing in the input could be used. `sprime inspect` says why";
/**
 * Matches a refit's error for a window that lacks events. Like too few patients, that is no failure of the
 * replay.
 */
const LACKS_EVENTS = /has had the event/;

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
  readonly reportName: string;
  readonly losses: ReadonlyMap<string, readonly Loss[]>;
  /** Why the replay as a whole has failed, if it has. */
  readonly fault: string | null;
  /** Whether the results were saved. A replay that fails does not replace earlier results. */
  readonly isWritten: boolean;
  /** Why refits failed, each cause once. */
  readonly failures: ReadonlySet<string>;
}

/** The pipeline over files: reads all facts, sorts them by when they became known, and plays them through the core. */
export async function replay(
  paths: readonly string[],
  config: Config,
  options: ReplayOptions,
): Promise<ReplayReport> {
  const servedModels = readServedModels(config);
  for (const { name } of config.cohorts.filter(({ serve }) => serve === "approved"))
    options.onNotice(
      `Cohort ${name} has serve: approved. Nobody can approve a model in a replay, so the latest serves`,
    );
  const folder = new OutputFolder(options.out);
  const monitor = new NodeMonitor(config);
  const sorter = new FactSorter(config, options.out);
  const topics = new Map<string | null, string>();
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
    onFile: (path, topic) => topics.set(path, topic),
    onNotice: options.onNotice,
  });

  const failures = new Set<string>();
  let hasFailedBadly = false;
  const write = (output: StepOutput<CompactRecord>): void => {
    folder.write(output);
    monitor.committed(output);
  };
  let withoutEffects = 0;
  const pool = new DeferredEffects(
    (update) => write({ ...new Outbox().take(), updates: [update] }),
    (cause) => {
      failures.add(`effects: ${cause}`);
      hasFailedBadly = true;
      withoutEffects++;
    },
  );
  const driver = new StreamDriver(config, {
    pool,
    servedModels,
    isSorted: true,
    topicOf: ({ file }) => topics.get(file) ?? null,
    onOutput(output): void {
      write({ ...output, updates: [] });
      for (const update of output.updates) pool.take(update);
    },
    onRefit: ({ cohort, group }, { summary }, seconds) =>
      monitor.refitDone({ cohort, group, refit: summary.refit }, seconds),
    onRefitFailed(refit, error): void {
      monitor.refitFailed(refit);
      const cause = describeError(error);
      failures.add(`cohort ${refit.cohort}: ${cause}`);
      hasFailedBadly ||= !LACKS_EVENTS.test(cause);
    },
  });
  monitor.watch(() => driver.status());
  try {
    await play(sorter, driver, (share) => options.onProgress(0.25 + 0.75 * share));
    await pool.drained();
  } finally {
    await pool.close();
  }
  const { counts } = folder;
  const [groups, losses] = [driver.status(), driver.losses()];
  const hasOnlyFailures = counts.coefficients === withoutEffects && hasFailedBadly;
  const isEmpty = !isUsable || allRefused(groups, monitor);
  const fault = isEmpty ? NOTHING_USABLE : hasOnlyFailures ? "No refit succeeded" : null;
  const isWritten = fault === null || !folder.hasEarlierResults;
  try {
    if (isWritten) await folder.save(monitor.report({ records: counts.imputed, losses }));
  } finally {
    folder.close();
  }
  return { monitor, groups, counts, reportName: folder.reportName, losses, fault, isWritten, failures };
}

/**
 * Whether every message became a dead letter and no group was formed, as when none carries the `splitBy`
 * field.
 */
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
    await driver.push(batch.splice(0), sorter.order.latest);
    onProgress(done / sorter.count);
    await setImmediate();
  }
  await driver.push(batch, sorter.order.latest);
  await driver.finish();
}
