import { randomUUID } from "node:crypto";
import { setImmediate, setTimeout } from "node:timers/promises";
import { Engine } from "../../core/engine.js";
import type { CoefficientUpdate, CompactRecord, GroupStatus, StepOutput } from "../../core/outputs.js";
import type { RefitPool } from "../../estimator/refit-pool.js";
import { FactCodec } from "../../facts/codec.js";
import { keyOf } from "../../facts/key.js";
import type { Outgoing } from "../batches/messages.js";
import { partitionOf } from "../batches/partitioner.js";
import type { Connection } from "../client/connection.js";
import type { Fetched } from "../client/consume/cursor.js";
import { Reader } from "../client/consume/reader.js";
import type { ByteBudget } from "../client/produce/byte-budget.js";
import { Transactions } from "../client/produce/transactions.js";
import { nameOf, type TopicPartition } from "../client/requests.js";
import type { Stage, StageContext } from "../group/stage.js";
import { answerServeRequest, isServeRequest } from "../models/serve-request.js";
import { pause } from "../pause.js";
import { requireReadable } from "../read-topic.js";
import { readWholeState } from "../state-topic.js";
import { type Checkpoint, onLostFacts, restoreState } from "./checkpoint.js";
import { Committer } from "./committer.js";
import { FactBatch } from "./fact-batch.js";
import { Refits } from "./refits.js";

/** The timeout can be long, since a partition's next owner ends an open transaction at once. */
const TRANSACTION_TIMEOUT_MS = 60_000;
const TICK_MS = 200;
/** The longest that a backlog holds output back while it is not being read, as when a broker is away. */
const BACKLOG_MS = 1000;
const ACCEPTANCE_POLL_MS = 10;
/** A broker that is away must not keep a failed stage from ending. */
const ABANDON_MS = 1000;
/** Limits a flush, so that a refit that republishes a whole window does not hold up new patients. */
const RECORDS_PER_FLUSH = 500;
/** The rough size of an imputed record and its state. Under a quota a flush is cut to fit one transaction. */
const RECORD_BYTES = 1024;
/** Patients saved in one step. They are few, as each may have many pages. */
const SAVED_PER_FLUSH = 100;
const PATIENTS_PER_MEMORY_CHECK = 200;

/** Returns a function that calls `action` at every `n`th of its own calls. */
function everyNth(n: number, action: () => void): () => void {
  let calls = 0;
  return (): void => {
    if (++calls % n === 0) action();
  };
}

export interface StageOwner {
  /** Called when the stage starts or stops serving. */
  review(): void;
  /** Whether every partition's state suits this release and configuration. */
  isAccepted(): boolean;
}

/** One facts partition: its core, its state partition and its transactional id. */
export class CohortStage implements Stage {
  readonly name: string;
  /** True from the end of the restore to the end of the run. */
  serving = false;
  private readonly topicPartition: TopicPartition;
  private readonly engine: Engine;
  private readonly codec: FactCodec;
  private readonly published = new Map<string, CoefficientUpdate | null>();
  /** Answers to `models serve`, which are committed with the output that puts them into force. */
  private readonly receipts: Outgoing[] = [];
  /** The position of the first facts message that the core has not seen. */
  private position: Pick<Checkpoint, "offset" | "epoch"> = { offset: 0 };
  /** The time, on `performance.now()`, until which the stage is taken to have a backlog. */
  private backlogUntil = -Infinity;
  private hasInheritedErasures = false;

  constructor(
    private readonly context: StageContext,
    private readonly pool: RefitPool,
    partition: number,
    private readonly owner: StageOwner,
    private readonly budget: ByteBudget,
  ) {
    this.topicPartition = { topic: context.topics.facts.name, partition };
    this.name = nameOf(this.topicPartition);
    const owns = (cohort: string, group: string | null): boolean =>
      partitionOf(Buffer.from(keyOf(cohort, group)), context.topics.facts.partitions) === partition;
    const { config, servedModels } = context;
    this.engine = new Engine(config, {
      name: randomUUID(),
      clock: "wall",
      owns,
      servedModels,
      backfills: true,
      onPatientRestored: everyNth(PATIENTS_PER_MEMORY_CHECK, context.checkMemory),
    });
    this.codec = new FactCodec(config);
  }

  /**
   * Each group's status with its last committed model, since the core runs ahead of the topic while a
   * transaction is open.
   */
  status(): GroupStatus[] {
    if (!this.serving) return [];
    return this.engine.status().map((status) => ({
      ...status,
      update: this.published.get(keyOf(status.cohort, status.group)) ?? null,
    }));
  }

  /**
   * Fences the earlier owner, then restores. If a paused node wakes and fences in between, the restored state may
   * be stale, but then the first commit fails and the stage begins again.
   */
  async run(connection: Connection, stopping: AbortSignal): Promise<void> {
    const { config, monitor } = this.context;
    const id = `${config.name}.cohort.${this.topicPartition.partition}`;
    const transactions = await Transactions.fence(connection, id, TRANSACTION_TIMEOUT_MS, this.budget);
    const checkpoint = await this.restore(connection);
    this.position = { offset: checkpoint.offset, epoch: checkpoint.epoch };
    const start = { ...this.topicPartition, ...this.position, topicId: checkpoint.factsId };
    const reader = new Reader(connection, [start], (found) => onLostFacts(this.context, found));
    const committer = new Committer(this.context, transactions, this.topicPartition.partition, checkpoint);
    const refits = new Refits(this.context, this.engine, this.pool, () => reader.wake());
    try {
      this.serving = true;
      this.owner.review();
      while (!this.owner.isAccepted()) {
        if (stopping.aborted) return;
        await pause(ACCEPTANCE_POLL_MS, stopping);
      }
      // A change of serving model is dated by the last tick, and one may come with the first facts.
      this.engine.tick(Date.now());
      while (!stopping.aborted) {
        const waitMs = this.engine.hasUnflushed() || refits.anyFinished ? 0 : TICK_MS;
        if (this.engine.isBehind()) await reader.wait(waitMs);
        else
          for (const delivery of await reader.poll(waitMs)) await this.apply(delivery, committer, connection);
        refits.accept(committer);
        this.engine.tick(Date.now());
        refits.start();
        await this.flush(committer);
      }
      this.backlogUntil = -Infinity;
      do await this.flush(committer);
      while (this.engine.hasUnflushed());
      await committer.drain();
    } catch (error) {
      await Promise.race([committer.abandon(error), setTimeout(ABANDON_MS, null, { ref: false })]);
      throw error;
    } finally {
      this.serving = false;
      this.owner.review();
      refits.close();
      monitor.lag(this.topicPartition.topic, this.topicPartition.partition, null);
    }
  }

  private async restore(connection: Connection): Promise<Checkpoint> {
    const { log } = this.context;
    const { partition } = this.topicPartition;
    const startedAt = performance.now();
    const { entries, checkpoint } = await restoreState(connection, this.context, partition);
    for (const note of this.engine.restore(entries)) log.info({ partition }, note);
    for (const { cohort, group, update } of this.engine.status())
      this.published.set(keyOf(cohort, group), update);
    log.info({ partition, entries: entries.size, ms: Math.round(performance.now() - startedAt) }, "Restored");
    return checkpoint;
  }

  private async apply(
    { messages, offset, epoch, end, stableEnd }: Fetched,
    committer: Committer,
    connection: Connection,
  ): Promise<void> {
    const { engine } = this;
    const batch = new FactBatch();
    this.backlogUntil = offset < stableEnd ? performance.now() + BACKLOG_MS : -Infinity;
    this.context.monitor.lag(
      this.topicPartition.topic,
      this.topicPartition.partition,
      Math.max(0, end - this.position.offset),
    );
    for (const message of messages) {
      requireReadable(message, this.topicPartition);
      committer.noteFacts(message.value?.length ?? 0);
      if (isServeRequest(message)) {
        batch.applyTo(engine);
        this.receipts.push(
          answerServeRequest(message, (command) => engine.choose(command), this.context.log),
        );
        continue;
      }
      const content = this.codec.decode(message.value ?? Buffer.alloc(0));
      if ("progress" in content) {
        batch.applyTo(engine);
        engine.progress(content.progress);
        continue;
      }
      if (batch.isReread !== Boolean(content.isReread)) batch.applyTo(engine);
      batch.isReread = Boolean(content.isReread);
      if (batch.isReread && !this.hasInheritedErasures) {
        this.position = { offset: message.offset, epoch: message.epoch };
        await this.inheritErasures(connection, committer);
      }
      for (const cohort of content.cohorts) batch.add(cohort, content.facts);
      if (!batch.isFull) continue;
      batch.applyTo(engine);
      this.position = { offset: message.offset + 1, epoch: message.epoch };
      await this.flush(committer);
    }
    batch.applyTo(engine);
    this.position = { offset, epoch };
    this.context.monitor.lag(
      this.topicPartition.topic,
      this.topicPartition.partition,
      Math.max(0, end - offset),
    );
  }

  /**
   * Gives new cohorts the erasures of every state partition, before a backfill can bring those patients back.
   * An erasure by `sprime erase` is in no source, and is stored only with the cohorts that existed then.
   */
  private async inheritErasures(connection: Connection, committer: Committer): Promise<void> {
    this.hasInheritedErasures = true;
    if (!this.engine.hasNewCohorts()) return;
    // Reading the state waits for open transactions, so this stage's own must end first.
    this.backlogUntil = -Infinity;
    await this.flush(committer);
    await committer.drain();
    const isErasure = (key: string): boolean => key.startsWith("erasure/");
    this.engine.inheritErasures(await readWholeState(connection, this.context.topics.state, isErasure));
  }

  /** Under a backlog a transaction stays open until it is time to commit, and only then are its patients saved. */
  private async flush(committer: Committer): Promise<void> {
    const { engine } = this;
    const most = Math.min(RECORDS_PER_FLUSH, Math.ceil(this.budget.bytes / RECORD_BYTES));
    const hasBacklog = performance.now() < this.backlogUntil;
    const isEnding = !hasBacklog || committer.isTimeToCommit;
    // Under a quota a transaction's size must be known as it grows, so no patient's saving is postponed.
    const mayPostpone = !isEnding && this.budget.isAtMaximum;
    await this.passToCommitter(engine.flushCompact(most, hasBacklog, mayPostpone), isEnding, committer);
    if (mayPostpone) return;
    while (engine.hasPostponed())
      await this.passToCommitter(engine.savePostponed(SAVED_PER_FLUSH), isEnding, committer);
    if (isEnding && hasBacklog) await committer.awaitSending();
  }

  /**
   * Passes output to the committer and yields, so that transactions, heartbeats and scrapes go on under a backlog.
   * It is not an async function, whose arguments would keep the records alive while it waits.
   */
  private passToCommitter(
    output: StepOutput<CompactRecord>,
    isEnding: boolean,
    committer: Committer,
  ): Promise<void> {
    for (const update of output.updates) committer.afterCommit(() => this.announce(update));
    for (const receipt of this.receipts.splice(0)) committer.addReceipt(receipt);
    committer.add(output, this.position, isEnding && !this.engine.hasPostponed());
    return setImmediate().then(() => committer.awaitCapacity());
  }

  private announce(update: CoefficientUpdate): void {
    const { cohort, group, version, patients, refit } = update;
    this.published.set(keyOf(cohort, group), update);
    this.context.log.info({ cohort, group, version, patients, refit }, "Published a model");
  }
}
