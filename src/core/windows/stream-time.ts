import type { Progress } from "../../facts/fact.js";

/** How long a partition must have stayed empty before time moves on without it. Producers flush one by one. */
export const SETTLE_MS = 2000;
const MOST_WATERMARKS = 1000;

interface SourcePartition {
  readonly topic: string;
  readonly partition: number;
  time: number;
  caughtUpAt: number;
}

/** The latest event time of all partitions, as of a moment on the wall clock. */
interface Watermark {
  readonly at: number;
  readonly time: number;
}

export interface StoredStreamTime {
  readonly time: number | null;
  /** Formats 1 and 2 lack it, and mean `time`. */
  readonly confirmed?: number | null;
  readonly latest: Watermark | null;
  readonly partitions: readonly { topic: string; partition: number; time: number }[];
}

/**
 * The event time that every source partition has reached. A partition with a backlog counts as having reached
 * its own latest time. An idle one counts as having reached the latest time that any had `SETTLE_MS` before
 * it was seen empty.
 */
export class StreamTime {
  time = -Infinity;
  /** The latest time that any node has seen two patients reach. */
  private latestConfirmed = -Infinity;
  private readonly partitions = new Map<string, SourcePartition>();
  /** The watermarks that stream time has not passed, oldest first. */
  private watermarks: Watermark[] = [];
  private reportedAt = -Infinity;
  private movedAt = -Infinity;
  private changed = false;

  /**
   * Whether every source partition has been read to its end, and no event time has advanced for `SETTLE_MS`.
   */
  get isSettled(): boolean {
    if (this.watermarks.length > 0 || this.reportedAt < this.movedAt + SETTLE_MS) return false;
    return [...this.partitions.values()].every(({ caughtUpAt }) => caughtUpAt >= this.movedAt);
  }

  /** Stream time, capped at the latest time that two patients have reached. */
  get confirmed(): number {
    return Math.min(this.time, this.latestConfirmed);
  }

  /** The latest event time that has been read from a source. */
  latestOf(topic: string): number {
    let latest = -Infinity;
    for (const source of this.partitions.values())
      if (source.topic === topic) latest = Math.max(latest, source.time);
    return latest;
  }

  report({ at, sourcePartitions, partitions }: Progress): void {
    this.reportedAt = at;
    for (const { topic, partition, time, caughtUp, lookedAt = at, confirmed = time } of partitions) {
      if (confirmed !== null && confirmed > this.latestConfirmed) {
        this.latestConfirmed = confirmed;
        this.changed = true;
      }
      const source = this.source(topic, partition);
      if (caughtUp) source.caughtUpAt = lookedAt;
      if (time === null || time <= source.time) continue;
      source.time = time;
      this.movedAt = at;
      this.changed = true;
      this.mark({ at, time });
    }
    this.forgetAllBut(sourcePartitions);
    if (this.partitions.size < sourcePartitions) return;
    const reached = [...this.partitions.values()].reduce(
      (least, source) => Math.min(least, this.reached(source)),
      Infinity,
    );
    if (reached <= this.time || reached === Infinity) return;
    this.time = reached;
    this.changed = true;
    this.watermarks = this.watermarks.filter(({ time }) => time > reached);
  }

  /** Returns what to store if it has changed, or if `isWanted` anyway. */
  takeChange(isWanted = false): StoredStreamTime | null {
    if (!this.changed && !isWanted) return null;
    this.changed = false;
    const heard = [...this.partitions.values()].filter(({ time }) => time > -Infinity);
    return {
      time: this.time > -Infinity ? this.time : null,
      confirmed: this.latestConfirmed > -Infinity ? this.latestConfirmed : null,
      latest: this.watermarks.at(-1) ?? null,
      partitions: heard.map(({ topic, partition, time }) => ({ topic, partition, time })),
    };
  }

  /** Partitions of a topic that is no longer a source are left out, or they would hold time still. */
  restore(stored: StoredStreamTime, topics: readonly string[]): void {
    this.time = stored.time ?? -Infinity;
    const { confirmed = stored.latest?.time ?? stored.time } = stored;
    this.latestConfirmed = confirmed ?? -Infinity;
    this.watermarks = stored.latest ? [stored.latest] : [];
    for (const { topic, partition, time } of stored.partitions) {
      if (topics.includes(topic)) this.source(topic, partition).time = time;
    }
  }

  /**
   * Gets or creates a partition's entry, and moves it to the end of the map, which is ordered by last report.
   */
  private source(topic: string, partition: number): SourcePartition {
    const key = `${topic}/${partition}`;
    const source = this.partitions.get(key) ?? { topic, partition, time: -Infinity, caughtUpAt: -Infinity };
    this.partitions.delete(key);
    this.partitions.set(key, source);
    return source;
  }

  /**
   * Keeps only the `count` partitions that reported last. One that is gone sends no more reports, and would
   * stall stream time for ever.
   */
  private forgetAllBut(count: number): void {
    for (const key of this.partitions.keys()) {
      if (this.partitions.size <= count) return;
      this.partitions.delete(key);
      this.changed = true;
    }
  }

  private mark(mark: Watermark): void {
    if (mark.time <= (this.watermarks.at(-1)?.time ?? this.time)) return;
    // Dropping a watermark is safe: it only delays stream time.
    if (this.watermarks.length >= MOST_WATERMARKS) this.watermarks.pop();
    this.watermarks.push(mark);
  }

  private reached({ time, caughtUpAt }: SourcePartition): number {
    const others = this.watermarks.findLast(({ at }) => at <= caughtUpAt - SETTLE_MS);
    return Math.max(time, others?.time ?? -Infinity);
  }
}
