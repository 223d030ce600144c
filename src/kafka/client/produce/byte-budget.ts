const BYTES = { least: 32 << 10, first: 256 << 10, most: 4 << 20, inParts: 128 << 20 };
/** The default of the broker's `transaction.max.timeout.ms`. */
const LONGEST_TIMEOUT_MS = 900_000;

/**
 * How much one transaction should hold. Under a quota a large one outlives its timeout and is aborted,
 * again and again, so it starts small and grows only while the broker keeps up.
 */
export class ByteBudget {
  bytes = BYTES.first;
  private timeouts = 0;

  /** Whether the broker has kept up with the largest transactions. */
  get isAtMaximum(): boolean {
    return this.bytes >= BYTES.most;
  }

  /** The budget of a transaction that is written in parts, and so need not fit in memory. */
  get bytesInParts(): number {
    return this.isAtMaximum ? BYTES.inParts : this.bytes;
  }

  /** The transaction timeout, which doubles after each failure under a quota because some work cannot be split. */
  timeoutMs(usualMs: number): number {
    return Math.min(LONGEST_TIMEOUT_MS, usualMs * 2 ** this.timeouts);
  }

  committed(bytes: number, wasThrottled: boolean): void {
    if (wasThrottled) this.bytes = Math.max(BYTES.least, Math.min(this.bytes, bytes) >> 1);
    else if (2 * bytes > this.bytes) this.bytes = Math.min(BYTES.most, 2 * this.bytes);
  }

  failedUnderQuota(): void {
    this.bytes = BYTES.least;
    this.timeouts++;
  }
}
