import type { PartitionProgress } from "../../../facts/fact.js";
import type { Fetched } from "../../client/consume/cursor.js";

/**
 * A gap is dated by the median time of the first few facts after it, since one late or mistyped message could
 * misplace it.
 */
const TIMES_SAMPLED = 5;

/** What is committed with the position of a source partition while its backfill lasts. */
export interface BackfillPosition {
  /** Messages before this offset have been read before. Null for a partition that is read for the first time. */
  readonly until: number | null;
  /** The partition's event time at the offset `until`. */
  readonly time: number | null;
  /** True from when messages are found to be gone until the time of that gap has been reported. */
  readonly hasGap?: boolean;
}

/** Follows one source partition through a backfill, and finds the time before which its messages are gone. */
export class PartitionBackfill {
  private until: number | null;
  private hasGap: boolean;
  private isFinished = false;
  private sample: number[] = [];
  private lostBefore: PartitionProgress["lostBefore"];

  constructor(private readonly start: BackfillPosition) {
    this.until = start.until;
    this.hasGap = start.hasGap ?? false;
  }

  /** The progress to commit. Undefined once the backfill is over. */
  get position(): BackfillPosition | undefined {
    return this.isFinished ? undefined : { until: this.until, time: this.start.time, hasGap: this.hasGap };
  }

  get progress(): Pick<PartitionProgress, "isBackfilling" | "lostBefore"> {
    return { isBackfilling: !this.isFinished, lostBefore: this.lostBefore };
  }

  isReread(offset: number): boolean {
    return !this.isFinished && offset < (this.until ?? 0);
  }

  /** Notes that the source has lost messages just before the next one that is read. */
  noteGap(): void {
    if (!this.isFinished) this.hasGap = true;
  }

  /** Notes that the topic was deleted and created again, so none of its messages has been read before. */
  noteNewTopic(): void {
    this.noteGap();
    this.until = null;
  }

  /** Notes that the log was cut back, so any message from here on may be a new one. */
  noteTruncation(): void {
    this.until = null;
  }

  /** Samples the time at which a fact became known, to date a gap. */
  see(time: number): void {
    if (this.hasGap && this.sample.length < TIMES_SAMPLED) this.sample.push(time);
  }

  /**
   * Call it after each slice. Returns true if the backfill has just ended or a gap has just been dated, which
   * must be reported in the same transaction.
   */
  advance({ offset, stableEnd, end }: Fetched): boolean {
    if (this.isFinished) return false;
    this.isFinished = this.until === null ? offset >= stableEnd : offset >= Math.min(this.until, end);
    if (!this.hasGap || (this.sample.length === 0 && !this.isFinished)) return this.isFinished;
    const median = this.sample.sort((a, b) => a - b)[this.sample.length >> 1];
    this.lostBefore = median ?? this.start.time;
    this.hasGap = false;
    this.sample = [];
    return true;
  }
}
