import { EventClock } from "../../core/windows/event-clock.js";
import { FactCodec } from "../../facts/codec.js";
import type { Allowance } from "../client/allowance.js";
import type { Connection } from "../client/connection.js";
import { describeBreak, type LogBreak } from "../client/continuity.js";
import { Parcels } from "../client/parcels.js";
import type { GroupOffset } from "../client/protocol/group-offsets.js";
import { Reader } from "../client/reader.js";
import { Transactions } from "../client/transactions.js";
import type { OutputWriter } from "../output-writer.js";
import { pause } from "../pause.js";
import type { Stage } from "../stage.js";
import { IngestBatch } from "./batch.js";
import { Bookmarks } from "./bookmarks.js";
import { Neighbours } from "./neighbours.js";
import type { IngestAssignment, IngestContext } from "./notices.js";
import { groupOffsetOf, POSITIONS_PARTITION, positionMessage, resumePositions } from "./positions.js";
import type { Source } from "./source.js";

/** Readers of the facts topic wait this long behind the open transaction of a node that has died. */
const TRANSACTION_TIMEOUT_MS = 10_000;
const POLL_MS = { backlog: 50, otherwise: 250 };
/** A transaction costs the broker as much for one message as for a hundred. */
const COMMIT_INTERVAL_MS = 20;
/** What is read from one partition before the earliest is chosen again. */
const SLICE = { messages: 250, bytes: 128 << 10 };
const SLICES_A_TRANSACTION = 40;

/** What outlasts a run. */
export interface IngestParts extends IngestContext {
  readonly sources: ReadonlyMap<string, Source>;
  readonly outputs: OutputWriter;
  readonly allowance: Allowance;
  /** Ingest is fenced by the group's generation, so this is the process's own. */
  readonly transactionalId: string;
}

/** Source topics to facts, dead letters and progress, for one generation of the group. */
export class IngestStage implements Stage {
  readonly name = "ingest";
  private readonly codec: FactCodec;
  private readonly outbox = new Parcels();

  constructor(
    private readonly context: IngestParts,
    private readonly assignment: IngestAssignment,
  ) {
    this.codec = new FactCodec(context.config);
  }

  async run(connection: Connection, stopping: AbortSignal): Promise<void> {
    const { config, tell, transactionalId, allowance } = this.context;
    const { member, places, elsewhere } = this.assignment;
    const timeoutMs = Math.min(TRANSACTION_TIMEOUT_MS, config.kafka!.sessionTimeout);
    const transactions = await Transactions.fence(connection, transactionalId, timeoutMs, allowance);
    const { positions, streamTime } = await resumePositions(connection, this.context, places);
    const feed = new EventClock(config);
    for (const { time } of [...positions, { time: streamTime }]) feed.resume(time ?? -Infinity);
    const neighbours = new Neighbours(connection, member.group, elsewhere, feed);
    const reader = new Reader(connection, positions, (found) => this.noteBreak(found));
    const bookmarks = new Bookmarks(
      config,
      feed,
      reader.cursors,
      positions,
      places.length + elsewhere.length,
    );
    const hasBacklog = (): boolean => bookmarks.all.some(({ isBehind }) => isBehind);
    try {
      while (!stopping.aborted) {
        reader.request();
        await neighbours.look(hasBacklog());
        if (!bookmarks.next(neighbours.slowest))
          await reader.rest(POLL_MS[hasBacklog() ? "backlog" : "otherwise"]);
        const startedAt = performance.now();
        // Should the registry or the commit hang, this shows what is waiting.
        tell({ kind: "lag", lags: bookmarks.lags() });
        const batch = await this.read(bookmarks, neighbours.slowest, stopping);
        // With no backlog, a fetch made now would be stale by the time that it is read.
        if (hasBacklog()) reader.request();
        const offsets = this.addPositions(batch, bookmarks);
        const parcels = batch.seal(bookmarks.takeReport(Date.now()));
        if (parcels.length > 0) await transactions.commit(parcels, member, offsets);
        tell({ kind: "counts", counts: batch.counter.counts });
        tell({ kind: "lag", lags: bookmarks.lags() });
        const idleMs = startedAt + COMMIT_INTERVAL_MS - performance.now();
        if (parcels.length > 0 && idleMs >= 1) await pause(idleMs, stopping);
      }
    } finally {
      tell({ kind: "lag", lags: places.map((place) => ({ ...place, messages: null })) });
    }
  }

  private async read(bookmarks: Bookmarks, elsewhere: number, stopping: AbortSignal): Promise<IngestBatch> {
    const batch = new IngestBatch(this.context, this.codec, this.outbox);
    const { bytes } = this.context.allowance;
    for (let slices = 0; slices < SLICES_A_TRANSACTION && batch.bytes < bytes; ) {
      const mark = bookmarks.next(elsewhere);
      if (!mark) break;
      const { cursor, clock } = mark;
      const fetched = cursor.take({ messages: SLICE.messages, bytes: Math.min(SLICE.bytes, bytes) });
      if (cursor.hasUnread) slices++;
      batch.beginSlice(clock);
      await this.context.sources.get(cursor.topic)!.decode(fetched, batch, stopping);
      bookmarks.advance(mark, fetched, batch.sliceFacts);
    }
    return batch;
  }

  private addPositions(batch: IngestBatch, bookmarks: Bookmarks): GroupOffset[] {
    const { state } = this.context.topics;
    return bookmarks.all.flatMap((mark) => {
      const position = mark.takeChange();
      if (!position) return [];
      batch.outbox.addTo(state, POSITIONS_PARTITION, positionMessage(position));
      return groupOffsetOf(position, mark.isBehind, state.id);
    });
  }

  private noteBreak(found: LogBreak): void {
    const level = found.kind === "recreated" ? "warn" : "error";
    const message = `${describeBreak(found)}. Reading on from offset ${found.next}`;
    this.context.tell({ kind: "log", level, topic: found.wanted.topic, message });
  }
}
