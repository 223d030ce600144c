import type { Config } from "../config/schema.js";
import type { CoefficientUpdate, GroupStatus } from "../core/outputs.js";
import type { DeadLetterCode } from "../facts/dead-letter.js";
import { keyOf } from "../facts/key.js";
import type { RejectionReason } from "../facts/sink.js";
import { Groups } from "./groups.js";
import { Health } from "./health.js";
import type { Committed, Component, Condition, Monitor, ReplayTotals } from "./monitor.js";
import { pageHtml } from "./page-html.js";
import { reportView } from "./status-view.js";
import { Tally } from "./tally.js";

export interface PartitionLag {
  readonly topic: string;
  readonly partition: number;
  readonly messages: number;
}

type RefitName = Pick<CoefficientUpdate, "cohort" | "group" | "refit">;

/** Keeps what a driver reports, for the metrics, the health routes and the status page to read. */
export class NodeMonitor implements Monitor {
  readonly tally: Tally;
  readonly health = new Health();
  readonly groups = new Groups();
  readonly lags = new Map<string, PartitionLag>();
  readonly refitListeners: ((of: RefitName, seconds: number) => void)[] = [];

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
    for (const { code } of output.deadLetters) this.deadLetter(code);
    for (const { value } of output.imputed) {
      if (value) this.tally.imputed.add(value.cohort);
      else this.tally.tombstones++;
    }
  }

  refitDone(of: RefitName, seconds: number): void {
    const log = this.groups.logOf(of);
    log.done[of.refit]++;
    log.lastSeconds = seconds;
    for (const listener of this.refitListeners) listener(of, seconds);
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
  async reportHtml(totals?: ReplayTotals): Promise<string> {
    return (await pageHtml(reportView(this, totals))).html;
  }
}
