import type { Progress } from "../../facts/fact.js";
import type { Delivery } from "../client/reader.js";
import { nameOf, type Place, type Position } from "../client/requests.js";

const REPORT_MS = 500;
/** With nothing read for this long, reports slow down: each one is a write to every facts partition. */
const IDLE_AFTER_MS = 10_000;
const IDLE_REPORT_MS = 2000;

interface Bookmark extends Place {
  offset: number;
  moved: boolean;
  time: number | null;
  /** When all that the partition held had been read; null if the last look showed more. */
  caughtUpAt: number | null;
}

/** How far each source partition has been read, in offsets and in event time. */
export class Bookmarks {
  private readonly marks: Map<string, Bookmark>;
  private reportedAt = -Infinity;
  private movedAt = Date.now();

  constructor(
    positions: readonly Position[],
    private readonly sourcePartitions: number,
  ) {
    const start = { moved: false, time: null, caughtUpAt: null };
    this.marks = new Map(
      positions.map(({ topic, partition, offset }) => [
        nameOf({ topic, partition }),
        { topic, partition, offset, ...start },
      ]),
    );
  }

  lagBefore(delivery: Delivery): number {
    return Math.max(0, delivery.end - this.marks.get(nameOf(delivery))!.offset);
  }

  advance(delivery: Delivery, latestTime: number | null): void {
    const mark = this.marks.get(nameOf(delivery))!;
    if (delivery.offset !== mark.offset) {
      mark.moved = true;
      this.movedAt = delivery.askedAt;
    }
    mark.offset = delivery.offset;
    mark.caughtUpAt = delivery.offset >= delivery.end ? delivery.askedAt : null;
    if (latestTime !== null) mark.time = Math.max(mark.time ?? -Infinity, latestTime);
  }

  takeMoved(): Position[] {
    const moved = [...this.marks.values()].filter((mark) => mark.moved);
    for (const mark of moved) mark.moved = false;
    return moved.map(({ topic, partition, offset }) => ({ topic, partition, offset }));
  }

  /** Null if none is due. It is dated by its oldest look at a partition's end, so that each claim holds. */
  takeReport(now: number): Progress | null {
    const interval = now - this.movedAt > IDLE_AFTER_MS ? IDLE_REPORT_MS : REPORT_MS;
    if (Math.abs(now - this.reportedAt) < interval) return null;
    this.reportedAt = now;
    const marks = [...this.marks.values()];
    return {
      at: marks.reduce((oldest, { caughtUpAt }) => Math.min(oldest, caughtUpAt ?? now), now),
      sourcePartitions: this.sourcePartitions,
      partitions: marks.map(({ topic, partition, time, caughtUpAt }) => ({
        topic,
        partition,
        time,
        caughtUp: caughtUpAt !== null,
      })),
    };
  }
}
