import type { CoefficientUpdate, CompactForecast, CompactRecord, StepOutput } from "../../core/outputs.js";
import type { DeadLetter } from "../../facts/dead-letter.js";
import type { Outgoing } from "../batches/messages.js";
import { RecordAccumulator } from "../client/produce/record-accumulator.js";
import type { Transactions } from "../client/produce/transactions.js";
import type { StageContext } from "../group/stage.js";
import { addModels, withinMessageLimit } from "../models/model-records.js";
import { STREAM_TIME_KEY } from "../state-topic.js";
import { type Checkpoint, checkpointMessage } from "./checkpoint.js";

/** How often the offset and stream time are committed while only progress reports arrive. */
const IDLE_COMMIT_MS = 5000;
/** How long a transaction stays open during a backlog. It stores each patient once, but readers must wait for it. */
const BACKLOG_TRANSACTION_MS = 2000;
/** A transaction is written in parts of about this size. */
const PART_BYTES = 2 << 20;
/**
 * The most records that wait for a transaction when there is no backlog. Few, so that new patients do not
 * wait behind a refit's republishing.
 */
const LIVE_RECORDS = 500;
const TOMBSTONE = { value: null };

/** The next transaction. Records are encoded at once, and only what the monitor counts is kept of them. */
class Pending {
  readonly updates: CoefficientUpdate[] = [];
  readonly deadLetters: DeadLetter[] = [];
  readonly imputed: { value: { cohort: string } | null }[] = [];
  readonly forecasts: { value: Pick<CompactForecast, "cohort" | "group" | "alert" | "doubts"> | null }[] = [];
  readonly unplaced: StepOutput["unplaced"] = [];
  readonly lateValues: StepOutput["lateValues"] = [];
  readonly afterwards: (() => void)[] = [];
  isDue = false;
  /**
   * Whether the transaction holds all that the core has done up to the checkpoint, and so may be committed.
   */
  isWhole = true;
  /** The bytes of the parts already written, plus an estimate of the state that is still to be saved. */
  bytes = 0;
}

/**
 * Commits a core's output in order, one transaction at a time. The core works on meanwhile, and all
 * that it gives in that time goes into the next one. After a failure, nothing more is committed.
 */
export class Committer {
  private pending = new Pending();
  private outbox = new RecordAccumulator();
  /** The accumulator of the write under way, or of the last write. It swaps with `outbox` at each write. */
  private otherOutbox = new RecordAccumulator();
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

  /** Whether a backlog should end its transaction now. */
  get isTimeToCommit(): boolean {
    const isOld = performance.now() - this.sent.at >= BACKLOG_TRANSACTION_MS;
    return isOld || this.pending.bytes + this.outbox.bytes >= this.transactions.budget.bytesInParts;
  }

  /** Counts facts' bytes as an estimate of the postponed state. Under a quota, nothing is postponed. */
  noteFacts(bytes: number): void {
    if (this.transactions.budget.isAtMaximum) this.pending.bytes += bytes;
  }

  /** Adds output, and the position of the next facts message. Unless `isWhole`, more must follow before a commit. */
  add(
    output: StepOutput<CompactRecord>,
    { offset, epoch }: Pick<Checkpoint, "offset" | "epoch">,
    isWhole: boolean,
  ): void {
    const { outputs, topics } = this.context;
    const { pending, outbox } = this;
    const { updates, imputed, forecasts, models, deadLetters, state, unplaced, lateValues } = output;
    const { layouts } = this.checkpoint;
    outputs.addOutputs(outbox, output, layouts);
    addModels(outbox, models, this.context, layouts.models, this.partition);
    for (const entry of state) {
      outbox.supersede(topics.state, this.partition, withinMessageLimit(entry, this.context));
      pending.isDue ||= entry.key !== STREAM_TIME_KEY;
    }
    for (const update of updates) pending.updates.push(update);
    for (const letter of deadLetters) pending.deadLetters.push(letter);
    for (const count of unplaced) pending.unplaced.push(count);
    for (const count of lateValues) pending.lateValues.push(count);
    for (const { value } of imputed) pending.imputed.push(value ? this.countOf(value.cohort) : TOMBSTONE);
    for (const { value } of forecasts) {
      pending.forecasts.push({
        value: value && {
          cohort: value.cohort,
          group: value.group,
          alert: value.alert,
          doubts: value.doubts,
        },
      });
    }
    this.checkpoint = { ...this.checkpoint, offset, epoch };
    const overdue = offset !== this.sent.offset && performance.now() - this.sent.at > IDLE_COMMIT_MS;
    pending.isDue ||=
      overdue ||
      [updates, imputed, forecasts, models, deadLetters, unplaced, lateValues].some(
        ({ length }) => length > 0,
      );
    pending.isWhole = isWhole;
    this.sendIfReady();
  }

  /**
   * Adds a receipt to the state partition. Call `add` straight after, with the output that the receipt
   * confirms.
   */
  addReceipt(receipt: Outgoing): void {
    this.outbox.addTo(this.context.topics.state, this.partition, receipt);
    this.pending.isDue = true;
  }

  /** Runs `report` once the output that is added next has been committed. */
  afterCommit(report: () => void): void {
    this.pending.afterwards.push(report);
  }

  async awaitCapacity(): Promise<void> {
    const { isWhole, imputed, forecasts } = this.pending;
    if (this.isPartFull || (isWhole && imputed.length + forecasts.length >= LIVE_RECORDS)) await this.running;
    if (this.failure) throw this.failure.error;
  }

  /** Waits until a transaction that is ready has begun to commit, so that further output cannot delay it. */
  async awaitSending(): Promise<void> {
    if (this.pending.isDue) await this.running;
    if (this.failure) throw this.failure.error;
  }

  async drain(): Promise<void> {
    this.pending.isDue ||= this.checkpoint.offset !== this.sent.offset || this.outbox.bytes > 0;
    this.sendIfReady();
    while (this.running) await this.running;
    if (this.failure) throw this.failure.error;
  }

  /** Aborts the open transaction of a stage that has failed. */
  async abandon(error: unknown): Promise<void> {
    this.failure ??= { error };
    await this.running;
    await this.transactions.abort();
  }

  private get isPartFull(): boolean {
    return this.outbox.bytes >= Math.min(PART_BYTES, this.transactions.budget.bytes);
  }

  /** What the monitor counts of an imputed record. A cohort's records share one object. */
  private countOf(cohort: string): { value: { cohort: string } } {
    return this.counted.get(cohort) ?? this.counted.set(cohort, { value: { cohort } }).get(cohort)!;
  }

  private sendIfReady(): void {
    const { isDue, isWhole } = this.pending;
    if (this.running || this.failure || !isDue) return;
    if (isWhole) this.running = this.send((outbox) => this.commit(outbox));
    else if (this.isPartFull) this.running = this.send((outbox) => this.writePart(outbox));
  }

  private async send(write: (outbox: RecordAccumulator) => Promise<void>): Promise<void> {
    const { outbox } = this;
    this.outbox = this.otherOutbox;
    this.otherOutbox = outbox;
    await write(outbox).catch((error: unknown) => {
      this.failure = { error };
    });
    outbox.clear();
    this.running = null;
    this.sendIfReady();
  }

  private async writePart(outbox: RecordAccumulator): Promise<void> {
    this.pending.bytes += outbox.bytes;
    await this.transactions.write(outbox.byPartition());
  }

  private async commit(outbox: RecordAccumulator): Promise<void> {
    const { config, topics, monitor } = this.context;
    const { pending, partition } = this;
    this.checkpoint = { ...this.checkpoint, commits: this.checkpoint.commits + 1 };
    const { offset, epoch, commits } = this.checkpoint;
    this.pending = new Pending();
    this.sent = { offset, at: performance.now() };
    outbox.addTo(topics.state, partition, checkpointMessage(this.checkpoint));
    // The offset is sent with no group generation. The transactional id does the fencing, so commits go on through a rebalance.
    const member = { group: config.name, generation: -1, memberId: "" };
    await this.transactions.commit(outbox.byPartition(), member, [
      { topic: topics.facts.name, partition, offset, epoch, metadata: JSON.stringify({ commits }) },
    ]);
    monitor.committed(pending);
    for (const report of pending.afterwards) report();
  }
}
