import type { EventClock } from "../../core/windows/event-clock.js";
import type { Connection } from "../client/connection.js";
import { groupOffsets } from "../client/offsets.js";
import { nameOf, type Place } from "../client/requests.js";
import { parseNote } from "../state-topic.js";
import type { SourceNote } from "./positions.js";

const LOOK_MS = { backlog: 100, otherwise: 2000 };
/** A partition that stands still this long is not waited for: its node or its broker is in trouble. */
const PATIENCE_MS = 15_000;

interface Neighbour {
  offset: number;
  movedAt: number;
  time: number;
  isBehind: boolean;
}

/** How far other nodes have read their source partitions, going by the notes on their offsets. */
export class Neighbours {
  private readonly partitions: Map<string, Neighbour>;
  private lookedAt = -Infinity;

  constructor(
    private readonly connection: Connection,
    private readonly group: string,
    private readonly places: readonly Place[],
    private readonly feed: EventClock,
  ) {
    const unknown = { offset: -1, movedAt: performance.now(), time: -Infinity, isBehind: true };
    this.partitions = new Map(places.map((place) => [nameOf(place), { ...unknown }]));
  }

  /** The least time of those that have a backlog. */
  get slowest(): number {
    const since = performance.now() - PATIENCE_MS;
    let least = Infinity;
    for (const { isBehind, movedAt, time } of this.partitions.values()) {
      if (isBehind && movedAt > since) least = Math.min(least, time);
    }
    return least;
  }

  async look(hasBacklog: boolean): Promise<void> {
    const now = performance.now();
    if (this.places.length === 0 || now - this.lookedAt < LOOK_MS[hasBacklog ? "backlog" : "otherwise"])
      return;
    this.lookedAt = now;
    for (const committed of await groupOffsets(this.connection, this.group, this.places, false)) {
      const neighbour = this.partitions.get(nameOf(committed))!;
      const note = parseNote<SourceNote>(committed.note);
      if (committed.offset !== neighbour.offset) neighbour.movedAt = now;
      Object.assign(neighbour, {
        offset: committed.offset,
        time: note?.time ?? -Infinity,
        isBehind: note?.isBehind ?? true,
      });
      this.feed.resume(neighbour.time);
    }
  }
}
