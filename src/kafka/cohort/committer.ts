import type { CoefficientUpdate, CompactRecord, StepOutput } from "../../core/outputs.js";
import type { DeadLetter } from "../../facts/dead-letter.js";
import { Parcels } from "../client/parcels.js";
import type { Transactions } from "../client/transactions.js";
import type { StageContext } from "../stage.js";
import { STREAM_TIME_KEY } from "../state-topic.js";
import { type Checkpoint, checkpointMessage } from "./checkpoint.js";

/** How long the offset and stream time, where only progress reports have moved them, may stay uncommitted. */
const IDLE_COMMIT_MS = 5000;
/** How long a backlog has to fill a transaction. Many small ones would cost the broker more than their bytes. */
const LINGER_MS = 500;
/** With no backlog, a transaction stays this small, so that arrivals do not wait behind all that a refit has moved. */
const LIVE_RECORDS = 500;
const TOMBSTONE = { value: null };

/** The next transaction. Records are encoded at once, and only what the monitor counts is kept of them. */
class Pending {
  readonly updates: CoefficientUpdate[] = [];
  readonly deadLetters: DeadLetter[] = [];
  readonly imputed: { value: { cohort: string } | null }[] = [];
  readonly unplaced: StepOutput["unplaced"] = [];
  readonly afterwards: (() => void)[] = [];
  isDue = false;

  constructor(readonly outbox: Parcels) {}
}

/**
 * Commits a core's output in order, one transaction at a time. The core works on meanwhile, and all
 * that it gives in that time goes into the next one. After a failure, nothing more is committed.
 */
export class Committer {
  private pending = new Pending(new Parcels());
  /** That of the transaction under way, or of the last. */
  private otherOutbox = new Parcels();
  private hasBacklog = false;
  private readonly counted = new Map<string, { value: { cohort: string } }>();
  private running: Promise<void> | null = null;
  private failure: { error: unknown } | undefined;
  private sent: { offset: number; at: number };

  constructor(
    private readonly context: StageContext,
    private readonly transactions: Transactions,
    private readonly partition: number,
    private checkpoint: Checkpoint,
  ) {
    this.sent = { offset: checkpoint.offset, at: performance.now() };
  }

  /** The position is of the first facts message that the core has not seen. A backlog brings more at once. */
  add(
    output: StepOutput<CompactRecord>,
    { offset, epoch }: Pick<Checkpoint, "offset" | "epoch">,
    hasBacklog: boolean,
  ): void {
    const { outputs, topics } = this.context;
    const { pending } = this;
    const { updates, imputed, deadLetters, state, unplaced } = output;
    outputs.addOutputs(pending.outbox, output, this.checkpoint.layouts);
    for (const entry of state) {
      pending.outbox.supersede(topics.state, this.partition, entry);
      pending.isDue ||= entry.key !== STREAM_TIME_KEY;
    }
    for (const update of updates) pending.updates.push(update);
    for (const letter of deadLetters) pending.deadLetters.push(letter);
    for (const count of unplaced) pending.unplaced.push(count);
    for (const { value } of imputed) pending.imputed.push(value ? this.countOf(value.cohort) : TOMBSTONE);
    this.checkpoint = { ...this.checkpoint, offset, epoch };
    const overdue = offset !== this.sent.offset && performance.now() - this.sent.at > IDLE_COMMIT_MS;
    pending.isDue ||= updates.length + imputed.length + deadLetters.length + unplaced.length > 0 || overdue;
    this.hasBacklog = hasBacklog;
    this.commitIfReady();
  }

  /** Runs once the output that is added next has been committed. */
  afterCommit(report: () => void): void {
    this.pending.afterwards.push(report);
  }

  async roomForMore(): Promise<void> {
    const { outbox, imputed } = this.pending;
    const isFull = outbox.bytes > this.transactions.allowance.bytes;
    if (isFull || (!this.hasBacklog && imputed.length >= LIVE_RECORDS)) await this.running;
    if (this.failure) throw this.failure.error;
  }

  async drain(): Promise<void> {
    this.pending.isDue ||= this.checkpoint.offset !== this.sent.offset || this.pending.outbox.bytes > 0;
    this.hasBacklog = false;
    this.commitIfReady();
    while (this.running) await this.running;
    if (this.failure) throw this.failure.error;
  }

  /** One object for each cohort, and not for each record. */
  private countOf(cohort: string): { value: { cohort: string } } {
    return this.counted.get(cohort) ?? this.counted.set(cohort, { value: { cohort } }).get(cohort)!;
  }

  private commitIfReady(): void {
    const { isDue, outbox } = this.pending;
    if (!isDue || this.running || this.failure) return;
    const hasRoom = outbox.bytes < this.transactions.allowance.bytes;
    if (this.hasBacklog && hasRoom && performance.now() - this.sent.at < LINGER_MS) return;
    this.running = this.commitPending();
  }

  private async commitPending(): Promise<void> {
    const { config, topics, monitor } = this.context;
    const { pending, partition } = this;
    this.checkpoint = { ...this.checkpoint, commits: this.checkpoint.commits + 1 };
    const { offset, epoch, commits } = this.checkpoint;
    this.pending = new Pending(this.otherOutbox);
    this.otherOutbox = pending.outbox;
    this.sent = { offset, at: performance.now() };
    pending.outbox.addTo(topics.state, partition, checkpointMessage(this.checkpoint));
    // With no generation: the transactional id is the fence here, so work goes on through a rebalance.
    const member = { group: config.name, generation: -1, memberId: "" };
    try {
      await this.transactions.commit(pending.outbox.parcels(), member, [
        { topic: topics.facts.name, partition, offset, epoch, note: JSON.stringify({ commits }) },
      ]);
      monitor.committed(pending);
      for (const report of pending.afterwards) report();
    } catch (error) {
      this.failure = { error };
    }
    pending.outbox.clear();
    this.running = null;
    this.commitIfReady();
  }
}
