import { randomUUID } from "node:crypto";
import { Core } from "../../cohort/core.js";
import type { CoefficientUpdate, Effects, GroupStatus } from "../../cohort/outputs.js";
import { SprimeError } from "../../errors.js";
import type { RefitPool } from "../../estimator/refit-pool.js";
import { FactCodec } from "../../facts/codec.js";
import { keyOf } from "../../facts/key.js";
import type { Connection } from "../client/connection.js";
import { listOffsets } from "../client/offsets.js";
import { Outbox } from "../client/outbox.js";
import { type Delivery, Reader } from "../client/reader.js";
import { nameOf, type Place } from "../client/requests.js";
import { Transactions } from "../client/transactions.js";
import { logGap, type Stage, type StageContext } from "../stage.js";
import { Refits } from "./refits.js";
import { checkpointMessage, readState, requireReadable } from "./restore.js";

/** Generous, since whoever takes the partition over ends an open transaction at once. */
const TRANSACTION_TIMEOUT_MS = 60_000;
const TICK_MS = 200;
/** How long an offset that only progress reports have moved may stay uncommitted. */
const IDLE_COMMIT_MS = 5000;
/** Of one transaction, so that a refit that republishes a whole window does not hold up arrivals. */
const IMPUTED_PER_COMMIT = 2000;

/** One facts partition: its core, its state partition and its transactional id. */
export class CohortStage implements Stage {
  readonly name: string;
  /** Between the end of the restore and the end of the run. */
  serving = false;
  private readonly place: Place;
  private readonly core: Core;
  private readonly codec: FactCodec;
  private readonly published = new Map<string, CoefficientUpdate | null>();

  constructor(
    private readonly context: StageContext,
    private readonly pool: RefitPool,
    partition: number,
    private readonly onChange: () => void,
  ) {
    this.place = { topic: context.topics.facts.name, partition };
    this.name = nameOf(this.place);
    this.core = new Core(context.config, { name: randomUUID(), clock: "wall" });
    this.codec = new FactCodec(context.config);
  }

  /** The core runs ahead of the topic while a transaction is open. Only a committed model is shown. */
  status(): GroupStatus[] {
    if (!this.serving) return [];
    return this.core.status().map((status) => ({
      ...status,
      update: this.published.get(keyOf(status.cohort, status.group)) ?? null,
    }));
  }

  /**
   * Fence, then restore. Should a paused node wake and fence in between, what we restore may be stale,
   * but then our first commit fails, and we begin again.
   */
  async run(connection: Connection, stopping: AbortSignal): Promise<void> {
    const { config, monitor, log } = this.context;
    const id = `${config.name}.cohort.${this.place.partition}`;
    const transactions = await Transactions.fence(connection, id, TRANSACTION_TIMEOUT_MS);
    let offset = await this.restore(connection);
    let committed = { offset, at: performance.now() };
    const reader = new Reader(connection, [{ ...this.place, offset }], logGap(log));
    const refits = new Refits(this.context, this.core, this.pool, () => reader.wake());
    try {
      this.serving = true;
      this.onChange();
      while (!stopping.aborted || this.core.hasPending()) {
        const waitMs = this.core.hasPending() || refits.anyFinished ? 0 : TICK_MS;
        let tookFacts = false;
        for (const delivery of stopping.aborted ? [] : await reader.poll(waitMs)) {
          tookFacts = this.apply(delivery) || tookFacts;
          offset = delivery.offset;
          monitor.lag(delivery.topic, delivery.partition, Math.max(0, delivery.end - offset));
        }
        refits.accept();
        this.core.tick(Date.now());
        refits.start();
        const effects = this.core.flush(IMPUTED_PER_COMMIT);
        const overdue = offset !== committed.offset && performance.now() - committed.at > IDLE_COMMIT_MS;
        if (tookFacts || overdue || Object.values(effects).some((list) => list.length > 0)) {
          await this.commit(transactions, effects, offset);
          committed = { offset, at: performance.now() };
          refits.committed();
        }
      }
    } finally {
      this.serving = false;
      this.onChange();
      refits.close();
      monitor.lag(this.place.topic, this.place.partition, null);
    }
  }

  /** Gives the facts offset that the state stands at. */
  private async restore(connection: Connection): Promise<number> {
    const { topics, log } = this.context;
    const { partition } = this.place;
    const startedAt = performance.now();
    const { entries, checkpoint } = await readState(connection, { topic: topics.state.name, partition });
    if (checkpoint && checkpoint.partitions !== topics.facts.partitions) {
      const change = `${topics.facts.name} has gone from ${checkpoint.partitions} partitions to ${topics.facts.partitions}`;
      throw new SprimeError(
        `${change}, which parts groups from their state. Start afresh: see docs/operations.md`,
      );
    }
    for (const note of this.core.restore(entries)) log.info({ partition }, note);
    for (const { cohort, group, update } of this.core.status())
      this.published.set(keyOf(cohort, group), update);
    log.info({ partition, entries: entries.size, ms: Math.round(performance.now() - startedAt) }, "Restored");
    return checkpoint?.offset ?? (await listOffsets(connection, [this.place], "start"))[0]!.offset;
  }

  /** Whether there were any facts, and not only progress reports. */
  private apply({ messages }: Delivery): boolean {
    let tookFacts = false;
    for (const message of messages) {
      requireReadable(message, this.place);
      const content = this.codec.decode(message.value ?? Buffer.alloc(0));
      if ("progress" in content) this.core.progress(content.progress);
      else {
        for (const cohort of content.cohorts) this.core.apply(cohort, content.facts);
        tookFacts = true;
      }
    }
    return tookFacts;
  }

  private async commit(transactions: Transactions, effects: Effects, offset: number): Promise<void> {
    const { config, topics, outputs, monitor, log } = this.context;
    const { partition } = this.place;
    const outbox = new Outbox();
    outputs.addOutputs(outbox, effects);
    for (const { key, value } of effects.state)
      outbox.addTo(topics.state, partition, { key: Buffer.from(key), value });
    outbox.addTo(topics.state, partition, checkpointMessage({ offset, partitions: topics.facts.partitions }));
    // With no generation: the transactional id is the fence here, so work goes on through a rebalance.
    const member = { group: config.name, generation: -1, memberId: "" };
    await transactions.commit(outbox.parcels(), member, [{ ...this.place, offset }]);
    monitor.committed(effects);
    for (const update of effects.updates) {
      const { cohort, group, version, patients, refit } = update;
      this.published.set(keyOf(cohort, group), update);
      log.info({ cohort, group, version, patients, refit }, "Published a model");
    }
  }
}
