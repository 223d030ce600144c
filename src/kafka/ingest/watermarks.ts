import type { Config } from "../../config/schema.js";
import type { EventClock } from "../../core/windows/event-clock.js";
import { SETTLE_MS } from "../../core/windows/stream-time.js";
import type { Progress } from "../../facts/fact.js";
import type { Cursor, Fetched } from "../client/consume/cursor.js";
import type { TopicPartition } from "../client/requests.js";
import { PartitionBackfill } from "./backfill/partition-backfill.js";
import { PartitionClock } from "./partition-clock.js";
import type { SourcePosition } from "./positions.js";
import { MOST_FACTS_AHEAD, ReadAhead } from "./read-ahead.js";

const REPORT_MS = 500;
/** With nothing read for this long, reports slow down: each one is a write to every facts partition. */
const IDLE_AFTER_MS = 10_000;
const IDLE_REPORT_MS = 2000;
/** Shorter than `SETTLE_MS`, so that the refit which follows a backlog sees the backlog's very end. */
const ENDED_AFTER_MS = SETTLE_MS / 2;
/** A partition whose fetch has failed so often in a row is not waited for. */
const FAILURES_UNTIL_NOT_AWAITED = 3;

/** How far one source partition has been read, in offsets and in event time. */
export class PartitionWatermark {
  readonly readAhead = new ReadAhead();
  /** When the partition was last read to its end. Null if the last fetch showed more. */
  private readToEndAt: number | null = null;
  private hasBacklog = true;
  private wasRead = false;
  private committed = "";

  constructor(
    readonly cursor: Cursor,
    readonly clock: PartitionClock,
    readonly backfill: PartitionBackfill | null,
  ) {}

  get time(): number | null {
    return this.clock.time > -Infinity ? this.clock.time : null;
  }

  /**
   * When the partition was last seen read to its end. Null for a while after an outage, since the partition then
   * looks empty only because its producers have not found it again.
   */
  get caughtUpAt(): number | null {
    const { readToEndAt, cursor } = this;
    const wasClockSetBack = cursor.failedAt > Date.now();
    return wasClockSetBack || (readToEndAt ?? 0) >= cursor.failedAt + SETTLE_MS ? readToEndAt : null;
  }

  /** Whether other partitions should wait for this one. */
  get isBehind(): boolean {
    return this.hasBacklog && this.cursor.retrying.tries < FAILURES_UNTIL_NOT_AWAITED;
  }

  advance({ offset, end, stableEnd, askedAt }: Fetched, facts: number): void {
    this.wasRead = true;
    this.hasBacklog = offset < stableEnd;
    this.readToEndAt = offset >= end ? askedAt : null;
    this.clock.settle(!this.hasBacklog);
    this.readAhead.add(this.clock.time, facts);
  }

  /** Returns the position to commit, or null if it has not changed. */
  takeChange(): SourcePosition | null {
    const position = { ...this.cursor.position, time: this.time, backfill: this.backfill?.position };
    const text = JSON.stringify([position, this.isBehind]);
    if (!this.wasRead || position.offset < 0 || text === this.committed) return null;
    this.committed = text;
    return position;
  }
}

/** This node's source partitions: which to read next, and what to report of them. */
export class PartitionWatermarks {
  readonly all: readonly PartitionWatermark[];
  private reportedAt = -Infinity;
  private movedAt = Date.now();
  private unreported = 0;

  constructor(
    config: Config,
    private readonly feed: EventClock,
    cursors: readonly Cursor[],
    positions: readonly SourcePosition[],
    private readonly sourcePartitions: number,
  ) {
    this.all = positions.map(({ time, backfill }, at) => {
      const clock = new PartitionClock(config, feed, time);
      return new PartitionWatermark(cursors[at]!, clock, backfill ? new PartitionBackfill(backfill) : null);
    });
  }

  /** Chooses the partition to read next: the earliest one with fetched messages that is not too far ahead. */
  next(slowestRemote: number): PartitionWatermark | undefined {
    let slowest = Infinity;
    for (const { isBehind, clock } of this.all) if (isBehind) slowest = Math.min(slowest, clock.time);
    let next: PartitionWatermark | undefined;
    for (const watermark of this.all) {
      if (!watermark.cursor.hasUnread || watermark.readAhead.mustWaitFor(slowest, slowestRemote)) continue;
      if (!next || watermark.clock.time < next.clock.time) next = watermark;
    }
    return next;
  }

  advance(watermark: PartitionWatermark, fetched: Fetched, facts: number): void {
    watermark.advance(fetched, facts);
    if (watermark.backfill?.advance(fetched)) this.reportedAt = -Infinity;
    if (fetched.messages.length > 0) this.movedAt = fetched.askedAt;
    this.unreported += facts;
  }

  /** The lag of each partition whose end offset is known. */
  lags(): (TopicPartition & { messages: number })[] {
    return this.all.flatMap(({ cursor: { topic, partition, offset, end } }) =>
      end === undefined ? [] : { topic, partition, messages: Math.max(0, end - offset) },
    );
  }

  /** Returns a progress report for the facts topic, or null if none is due. */
  takeReport(now: number): Progress | null {
    const interval = now - this.movedAt > IDLE_AFTER_MS ? IDLE_REPORT_MS : REPORT_MS;
    if (Math.abs(now - this.reportedAt) < interval && this.unreported < MOST_FACTS_AHEAD) return null;
    this.reportedAt = now;
    this.unreported = 0;
    const end = this.endOfBacklog(now);
    return {
      at: now,
      sourcePartitions: this.sourcePartitions,
      partitions: this.all.map(({ cursor: { topic, partition }, time, clock, caughtUpAt, backfill }) => ({
        topic,
        partition,
        time,
        confirmed: end ?? clock.confirmed,
        caughtUp: caughtUpAt !== null,
        lookedAt: Math.min(caughtUpAt ?? now, now),
        ...backfill?.progress,
      })),
    };
  }

  /**
   * No second patient confirms the last message of a backlog. Its time is believed once the feed is quiet, if it is
   * in step with the feed and has passed on the wall clock. The node then ends where a replay would.
   */
  private endOfBacklog(now: number): number | null {
    if (now - this.movedAt < ENDED_AFTER_MS || this.all.some(({ caughtUpAt }) => caughtUpAt === null))
      return null;
    const { plausible, confirmed } = this.feed;
    return plausible > confirmed && plausible <= now ? plausible : null;
  }
}
