import type { EventClock } from "../../core/windows/event-clock.js";
import type { Connection } from "../client/connection.js";
import { groupOffsets } from "../client/offsets.js";
import { nameOf, type TopicPartition } from "../client/requests.js";
import { parseOffsetMetadata } from "../state-topic.js";
import type { SourceOffsetMetadata } from "./positions.js";

const LOOK_MS = { backlog: 100, otherwise: 2000 };
/** A partition that stands still this long is not waited for: its node or its broker is in trouble. */
const STALLED_MS = 15_000;

interface RemotePartition {
  offset: number;
  movedAt: number;
  time: number;
  isBehind: boolean;
}

/** How far other nodes have read their source partitions, going by the metadata of their committed offsets. */
export class RemotePartitions {
  private readonly partitions: Map<string, RemotePartition>;
  private lookedAt = -Infinity;

  constructor(
    private readonly connection: Connection,
    private readonly group: string,
    private readonly topicPartitions: readonly TopicPartition[],
    private readonly feed: EventClock,
    private readonly scope: string,
  ) {
    const unknown = { offset: -1, movedAt: performance.now(), time: -Infinity, isBehind: true };
    this.partitions = new Map(
      topicPartitions.map((topicPartition) => [nameOf(topicPartition), { ...unknown }]),
    );
  }

  /** The earliest event time among the partitions that have a backlog and are being read. */
  get slowest(): number {
    const since = performance.now() - STALLED_MS;
    let least = Infinity;
    for (const { isBehind, movedAt, time } of this.partitions.values()) {
      if (isBehind && movedAt > since) least = Math.min(least, time);
    }
    return least;
  }

  async look(hasBacklog: boolean): Promise<void> {
    const now = performance.now();
    if (
      this.topicPartitions.length === 0 ||
      now - this.lookedAt < LOOK_MS[hasBacklog ? "backlog" : "otherwise"]
    )
      return;
    this.lookedAt = now;
    for (const committed of await groupOffsets(this.connection, this.group, this.topicPartitions, false)) {
      const partition = this.partitions.get(nameOf(committed))!;
      const parsed = parseOffsetMetadata<SourceOffsetMetadata>(committed.metadata);
      // A partition that was last read for other cohorts or variables may be about to go back to its start.
      const metadata = parsed?.scope === this.scope ? parsed : null;
      if (committed.offset !== partition.offset) partition.movedAt = now;
      Object.assign(partition, {
        offset: committed.offset,
        time: metadata?.time ?? -Infinity,
        isBehind: metadata?.isBehind ?? true,
      });
      this.feed.resume(partition.time);
    }
  }
}
