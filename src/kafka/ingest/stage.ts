import type { LackingHistory } from "../../core/cohort/backfill/lacking.js";
import { EventClock } from "../../core/windows/event-clock.js";
import { FactCodec } from "../../facts/codec.js";
import { scopeOf } from "../../facts/scope.js";
import type { Connection } from "../client/connection.js";
import { describeBreak, type LogBreak } from "../client/consume/continuity.js";
import type { Fetched } from "../client/consume/cursor.js";
import { Reader } from "../client/consume/reader.js";
import type { ByteBudget } from "../client/produce/byte-budget.js";
import { RecordAccumulator } from "../client/produce/record-accumulator.js";
import { Transactions } from "../client/produce/transactions.js";
import type { GroupOffset } from "../client/protocol/group-offsets.js";
import { nameOf } from "../client/requests.js";
import type { RetiredRecords } from "../erasure/retired-records.js";
import type { Stage } from "../group/stage.js";
import type { OutputWriter } from "../output-writer.js";
import { pause } from "../pause.js";
import { planBackfill } from "./backfill/plan.js";
import { RereadSink } from "./backfill/reread-sink.js";
import { IngestBatch } from "./batch.js";
import { groupOffsetOf, POSITIONS_PARTITION, positionMessage, resumePositions } from "./positions.js";
import { RemotePartitions } from "./remote-partitions.js";
import type { Source } from "./source.js";
import type { IngestAssignment, IngestContext } from "./thread-messages.js";
import { type PartitionWatermark, PartitionWatermarks } from "./watermarks.js";

/** Readers of the facts topic wait this long behind the open transaction of a node that has died. */
const TRANSACTION_TIMEOUT_MS = 10_000;
const POLL_MS = { backlog: 50, otherwise: 250 };
/**
 * The least time between commits, since a transaction costs the broker as much for one message as for a
 * hundred.
 */
const COMMIT_INTERVAL_MS = 20;
/** The most that is read from one partition before the earliest partition is chosen again. */
const SLICE = { messages: 250, bytes: 128 << 10 };
const SLICES_PER_TRANSACTION = 40;

/** The parts of ingest that are kept from one run to the next. */
export interface IngestParts extends IngestContext {
  readonly sources: ReadonlyMap<string, Source>;
  readonly outputs: OutputWriter;
  readonly retired: RetiredRecords;
  readonly budget: ByteBudget;
  /** Unique to the process, since ingest is fenced by the group's generation and not by this id. */
  readonly transactionalId: string;
}

/** Turns source messages into facts, dead letters and progress reports, for one generation of the group. */
export class IngestStage implements Stage {
  readonly name = "ingest";
  private readonly codec: FactCodec;
  private readonly scope: string;
  private lacking: LackingHistory = new Map();
  private readonly outbox = new RecordAccumulator();

  constructor(
    private readonly context: IngestParts,
    private readonly assignment: IngestAssignment,
  ) {
    this.codec = new FactCodec(context.config);
    this.scope = scopeOf(context.config);
  }

  async run(connection: Connection, stopping: AbortSignal): Promise<void> {
    const { config, emit, transactionalId, budget } = this.context;
    const { member, topicPartitions, remotePartitions } = this.assignment;
    const timeoutMs = Math.min(TRANSACTION_TIMEOUT_MS, config.kafka!.sessionTimeout);
    const transactions = await Transactions.fence(connection, transactionalId, timeoutMs, budget);
    const resumed = await resumePositions(connection, this.context, topicPartitions);
    const { positions, lacking } = await planBackfill(connection, this.context, resumed.positions);
    this.lacking = lacking;
    const streamTime = positions.some(({ backfill }) => backfill) ? null : resumed.streamTime;
    const feed = new EventClock(config);
    for (const { time } of [...positions, { time: streamTime }]) feed.resume(time ?? -Infinity);
    const remote = new RemotePartitions(connection, member.group, remotePartitions, feed, this.scope);
    const reader: Reader = new Reader(connection, positions, (found) => this.noteBreak(found, watermarks));
    const watermarks = new PartitionWatermarks(
      config,
      feed,
      reader.cursors,
      positions,
      topicPartitions.length + remotePartitions.length,
    );
    const hasBacklog = (): boolean => watermarks.all.some(({ isBehind }) => isBehind);
    try {
      while (!stopping.aborted) {
        reader.request();
        await remote.look(hasBacklog());
        if (!watermarks.next(remote.slowest))
          await reader.wait(POLL_MS[hasBacklog() ? "backlog" : "otherwise"]);
        const startedAt = performance.now();
        // Reported before the work too, so that the lag is right while the registry or the commit hangs.
        emit({ kind: "lag", lags: watermarks.lags() });
        const batch = await this.read(watermarks, remote.slowest, stopping);
        // With no backlog, a fetch made now would be stale by the time that it is read.
        if (hasBacklog()) reader.request();
        await this.context.retired.addTombstones(connection, batch.erased, batch.outbox);
        const offsets = this.addPositions(batch, watermarks);
        const report = watermarks.takeReport(Date.now());
        const partitionRecords = batch.seal(report && { ...report, scope: this.scope });
        if (partitionRecords.length > 0) await transactions.commit(partitionRecords, member, offsets);
        emit({ kind: "counts", counts: batch.counter.counts });
        emit({ kind: "lag", lags: watermarks.lags() });
        const idleMs = startedAt + COMMIT_INTERVAL_MS - performance.now();
        if (partitionRecords.length > 0 && idleMs >= 1) await pause(idleMs, stopping);
      }
    } finally {
      emit({
        kind: "lag",
        lags: topicPartitions.map((topicPartition) => ({ ...topicPartition, messages: null })),
      });
    }
  }

  private async read(
    watermarks: PartitionWatermarks,
    slowestRemote: number,
    stopping: AbortSignal,
  ): Promise<IngestBatch> {
    const batch = new IngestBatch(this.context, this.codec, this.outbox);
    const { bytes } = this.context.budget;
    for (let slices = 0; slices < SLICES_PER_TRANSACTION && batch.bytes < bytes; ) {
      const watermark = watermarks.next(slowestRemote);
      if (!watermark) break;
      const { cursor } = watermark;
      const fetched = cursor.take({ messages: SLICE.messages, bytes: Math.min(SLICE.bytes, bytes) });
      if (cursor.hasUnread) slices++;
      await this.decode(fetched, watermark, batch, stopping);
      const wasBackfilling = Boolean(watermark.backfill?.position);
      watermarks.advance(watermark, fetched, batch.sliceFacts);
      if (wasBackfilling && !watermark.backfill?.position)
        this.context.emit({
          kind: "log",
          level: "info",
          topic: cursor.topic,
          message: `Backfilled from ${nameOf(cursor)}`,
        });
    }
    return batch;
  }

  private async decode(
    fetched: Fetched,
    watermark: PartitionWatermark,
    batch: IngestBatch,
    stopping: AbortSignal,
  ): Promise<void> {
    const { config, sources } = this.context;
    const { cursor, backfill } = watermark;
    const source = sources.get(cursor.topic)!;
    batch.beginSlice(watermark);
    if (cursor.hasSkipped) backfill?.noteGap();
    cursor.hasSkipped = false;
    const reread = backfill ? fetched.messages.filter(({ offset }) => backfill.isReread(offset)) : [];
    if (reread.length === 0) return source.decode(fetched, batch, stopping);
    await source.decode(
      { ...fetched, messages: reread },
      new RereadSink(config, this.lacking, batch),
      stopping,
    );
    await source.decode({ ...fetched, messages: fetched.messages.slice(reread.length) }, batch, stopping);
  }

  private addPositions(batch: IngestBatch, watermarks: PartitionWatermarks): GroupOffset[] {
    const { state } = this.context.topics;
    return watermarks.all.flatMap((watermark) => {
      const change = watermark.takeChange();
      if (!change) return [];
      const position = { ...change, scope: this.scope };
      batch.outbox.addTo(state, POSITIONS_PARTITION, positionMessage(position));
      return groupOffsetOf(position, watermark.isBehind, state.id);
    });
  }

  private noteBreak(found: LogBreak, watermarks: PartitionWatermarks): void {
    const broken = watermarks.all.find(({ cursor }) => nameOf(cursor) === nameOf(found.wanted));
    if (found.kind === "recreated") broken?.backfill?.noteNewTopic();
    if (found.kind === "truncated") broken?.backfill?.noteTruncation();
    const level = found.kind === "recreated" ? "warn" : "error";
    const message = `${describeBreak(found)}. Reading on from offset ${found.next}`;
    this.context.emit({ kind: "log", level, topic: found.wanted.topic, message });
  }
}
