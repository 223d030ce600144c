/** A partition waits once it has given this many facts that are later than the slowest partition's time. */
export const MOST_FACTS_AHEAD = 5000;
/** The limit is lower where the slowest partition is on this node, since its time is then known at once. */
const MOST_FACTS_AHEAD_HERE = 1000;

/**
 * How far a partition has been read ahead of the slowest one that has a backlog. Those facts wait in
 * memory for stream time. The slowest is never ahead of itself, so some partition can always be read.
 */
export class ReadAhead {
  private readonly slices: { time: number; facts: number }[] = [];
  private facts = 0;

  /**
   * Notes a slice. `time` is the partition's event time after it, or -Infinity if it has none, as in a
   * timeless source.
   */
  add(time: number, facts: number): void {
    if (facts === 0) return;
    const last = this.slices.at(-1);
    if (last?.time === time) last.facts += facts;
    else this.slices.push({ time, facts });
    this.facts += facts;
  }

  /** Whether the partition must wait, given the times of the slowest partitions on this node and on the others. */
  mustWaitFor(slowestLocal: number, slowestRemote: number): boolean {
    const slowest = Math.min(slowestLocal, slowestRemote);
    while (this.slices.length > 0 && this.slices[0]!.time <= slowest)
      this.facts -= this.slices.shift()!.facts;
    let ahead = 0;
    for (let at = this.slices.length - 1; at >= 0 && this.slices[at]!.time > slowestLocal; at--)
      ahead += this.slices[at]!.facts;
    return this.facts >= MOST_FACTS_AHEAD || ahead >= MOST_FACTS_AHEAD_HERE;
  }
}
