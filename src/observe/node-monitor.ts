import type { Config } from "../config/schema.js";
import type { CoefficientUpdate, GroupStatus } from "../core/outputs.js";
import type { DeadLetterCode } from "../facts/dead-letter.js";
import { keyOf } from "../facts/key.js";
import type { RejectionReason } from "../facts/sink.js";
import { type Report, reportOf } from "../report/html/page.js";
import { heapUse, type MemoryUse, processUse } from "./memory/usage.js";
import type { Committed, Monitor } from "./monitor.js";
import { type ReplayTotals, replayPage } from "./page/node-page.js";
import { type Component, type Condition, Health } from "./readings/health.js";
import type { PartitionLag, Readings, RefitName } from "./readings/readings.js";
import { WatchedGroups } from "./readings/watched-groups.js";
import { Tally } from "./tally.js";

/** Keeps what a driver reports, for the metrics, the health routes and the status page to read. */
export class NodeMonitor implements Monitor, Readings {
  readonly tally: Tally;
  readonly health = new Health();
  readonly groups = new WatchedGroups();
  readonly lags = new Map<string, PartitionLag>();
  /** A node replaces this with figures that leave garbage out. */
  memory = (): MemoryUse[] => [heapUse(), processUse()];
  readonly #refitListeners: ((of: RefitName, seconds: number) => void)[] = [];

  /** `now` is the clock that the refit schedule follows. */
  constructor(
    readonly config: Config,
    readonly now: () => number = Date.now,
  ) {
    this.tally = new Tally(config);
  }

  message(topic: string): void {
    this.tally.messages.add(topic);
  }

  rejected(variable: string, reason: RejectionReason): void {
    this.tally.rejected.get(variable)?.add(reason);
  }

  censored(variable: string): void {
    this.tally.censored.add(variable);
  }

  /** The code is dropped: it is a feed's text, and a shifted column puts a patient's name there. */
  unknownCode(_code: string): void {
    this.tally.unknownCodes++;
  }

  deadLetter(code: DeadLetterCode): void {
    this.tally.deadLetters.add(code);
  }

  committed(output: Committed): void {
    for (const update of output.updates) this.groups.record(update);
    this.tally.countOutput(output);
  }

  refitDone(of: RefitName, seconds: number): void {
    const log = this.groups.logOf(of);
    log.done[of.refit]++;
    log.lastSeconds = seconds;
    for (const listener of this.#refitListeners) listener(of, seconds);
  }

  onRefit(listener: (of: RefitName, seconds: number) => void): void {
    this.#refitListeners.push(listener);
  }

  refitFailed(of: Pick<CoefficientUpdate, "cohort" | "group">): void {
    this.groups.logOf(of).failed++;
  }

  lag(topic: string, partition: number, messages: number | null): void {
    const key = keyOf(topic, String(partition));
    if (messages === null) this.lags.delete(key);
    else this.lags.set(key, { topic, partition, messages });
  }

  watch(groups: () => readonly GroupStatus[]): void {
    this.groups.watch(groups);
  }

  condition(component: Component, condition: Condition, detail?: string): void {
    this.health.set(component, condition, detail);
  }

  /** The status page as it stands, in one file that needs no server. */
  report(totals?: ReplayTotals): Report {
    return reportOf(replayPage(this, totals));
  }
}
