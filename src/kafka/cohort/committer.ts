import type { CoefficientUpdate, StepOutput } from "../../core/outputs.js";
import type { DeadLetter } from "../../facts/dead-letter.js";
import { Parcels } from "../client/parcels.js";
import type { Transactions } from "../client/transactions.js";
import type { StageContext } from "../stage.js";
import { type Checkpoint, checkpointMessage } from "./checkpoint.js";

/** How long an offset that only progress reports have moved may stay uncommitted. */
const IDLE_COMMIT_MS = 5000;

/** The next transaction. Records are encoded at once, and only what the monitor counts is kept of them. */
class Pending {
  readonly outbox = new Parcels();
  /** Only a key's last value is written, as a patient with many results changes again and again. */
  readonly state = new Map<string, Buffer | null>();
  stateBytes = 0;
  readonly updates: CoefficientUpdate[] = [];
  readonly deadLetters: DeadLetter[] = [];
  readonly imputed: { value: { cohort: string } | null }[] = [];
  readonly unplaced: StepOutput["unplaced"] = [];
  readonly afterwards: (() => void)[] = [];
  isDue = false;

  get bytes(): number {
    return this.outbox.bytes + this.stateBytes;
  }
}

/**
 * Commits a core's output in order, one transaction at a time. The core works on meanwhile, and all
 * that it gives in that time goes into the next one. After a failure, nothing more is committed.
 */
export class Committer {
  private pending = new Pending();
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

  /** The position is that of the first facts message that the core has not seen. */
  add(output: StepOutput, { offset, epoch }: Pick<Checkpoint, "offset" | "epoch">): void {
    const { outputs } = this.context;
    const { pending } = this;
    const { updates, imputed, deadLetters, state, unplaced } = output;
    outputs.addOutputs(pending.outbox, output, this.checkpoint.layouts);
    for (const { key, value } of state) {
      pending.state.set(key, value);
      // Replaced values count too, since they keep their buffers alive.
      pending.stateBytes += key.length + (value?.length ?? 0);
    }
    for (const update of updates) pending.updates.push(update);
    for (const letter of deadLetters) pending.deadLetters.push(letter);
    for (const count of unplaced) pending.unplaced.push(count);
    for (const { value } of imputed) pending.imputed.push({ value: value && { cohort: value.cohort } });
    this.checkpoint = { ...this.checkpoint, offset, epoch };
    const overdue = offset !== this.sent.offset && performance.now() - this.sent.at > IDLE_COMMIT_MS;
    pending.isDue ||= pending.bytes > 0 || overdue;
    if (pending.isDue && !this.failure) this.running ??= this.commitPending();
  }

  /** Runs once the output that is added next has been committed. */
  afterCommit(report: () => void): void {
    this.pending.afterwards.push(report);
  }

  async roomForMore(): Promise<void> {
    if (this.pending.bytes > this.transactions.allowance.bytes) await this.running;
    if (this.failure) throw this.failure.error;
  }

  async drain(): Promise<void> {
    if (this.checkpoint.offset !== this.sent.offset && !this.failure) {
      this.pending.isDue = true;
      this.running ??= this.commitPending();
    }
    while (this.running) await this.running;
    if (this.failure) throw this.failure.error;
  }

  private async commitPending(): Promise<void> {
    const { config, topics, monitor } = this.context;
    const { pending, partition } = this;
    this.checkpoint = { ...this.checkpoint, commits: this.checkpoint.commits + 1 };
    const { offset, epoch, commits } = this.checkpoint;
    this.pending = new Pending();
    this.sent = { offset, at: performance.now() };
    for (const [key, value] of pending.state)
      pending.outbox.addTo(topics.state, partition, { key: Buffer.from(key), value });
    pending.state.clear();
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
    this.running = this.pending.isDue && !this.failure ? this.commitPending() : null;
  }
}
