import { FactCodec } from "../../facts/codec.js";
import type { Connection } from "../client/connection.js";
import type { Member } from "../client/offset-requests.js";
import { resumePositions } from "../client/offsets.js";
import { Reader } from "../client/reader.js";
import type { Place } from "../client/requests.js";
import { Transactions } from "../client/transactions.js";
import { pause } from "../pause.js";
import { logGap, type Stage, type StageContext } from "../stage.js";
import { IngestBatch } from "./batch.js";
import { Bookmarks } from "./bookmarks.js";
import type { Sources } from "./sources.js";

/** Readers of the facts topic wait this long behind the open transaction of a node that has died. */
const TRANSACTION_TIMEOUT_MS = 10_000;
const POLL_MS = 250;
/** A transaction costs the broker as much for one message as for a hundred. */
const COMMIT_INTERVAL_MS = 20;

export interface IngestAssignment {
  /** Ingest is fenced by the group's generation, so its transactional id is the process's own. */
  readonly transactionalId: string;
  readonly member: Member;
  readonly places: readonly Place[];
  readonly sourcePartitions: number;
}

/** Source topics to facts, dead letters and progress, for one generation of the group. */
export class IngestStage implements Stage {
  readonly name = "ingest";

  constructor(
    private readonly context: StageContext,
    private readonly sources: Sources,
    private readonly assignment: IngestAssignment,
  ) {}

  async run(connection: Connection, stopping: AbortSignal): Promise<void> {
    const { config, monitor, log } = this.context;
    const { transactionalId, member, places, sourcePartitions } = this.assignment;
    const timeoutMs = Math.min(TRANSACTION_TIMEOUT_MS, config.kafka!.sessionTimeout);
    const transactions = await Transactions.fence(connection, transactionalId, timeoutMs);
    const positions = await resumePositions(connection, member.group, places);
    const reader = new Reader(connection, positions, logGap(log));
    const bookmarks = new Bookmarks(positions, sourcePartitions);
    const codec = new FactCodec(config);
    try {
      while (!stopping.aborted) {
        const deliveries = await reader.poll(POLL_MS);
        const startedAt = performance.now();
        const batch = new IngestBatch(this.context, codec);
        for (const delivery of deliveries) {
          monitor.lag(delivery.topic, delivery.partition, bookmarks.lagBefore(delivery));
          await this.sources.decode(delivery, batch, stopping);
          bookmarks.advance(delivery, batch.takeLatestTime());
        }
        const offsets = bookmarks.takeMoved();
        const parcels = batch.seal(bookmarks.takeReport(Date.now()));
        if (parcels.length === 0 && offsets.length === 0) continue;
        await transactions.commit(parcels, member, offsets);
        batch.counter.reportTo(monitor);
        for (const { topic, partition, offset, end } of deliveries)
          monitor.lag(topic, partition, Math.max(0, end - offset));
        const idleMs = startedAt + COMMIT_INTERVAL_MS - performance.now();
        if (idleMs >= 1) await pause(idleMs, stopping);
      }
    } finally {
      for (const { topic, partition } of places) monitor.lag(topic, partition, null);
    }
  }
}
