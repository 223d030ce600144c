import type { Variable } from "../../config/sections/variable-schema.js";
import type { Loss } from "../outputs.js";

/** Counts, by variable, the values that became known after the row that they were dated for had closed. */
export class LateCounts {
  private readonly counts = new Map<number, number>();

  constructor(private readonly variables: readonly Variable[]) {}

  /** Adds the counts that `Assembler.lateValues` returns. */
  add(late: ReadonlyMap<number, number>): void {
    for (const [index, count] of late) this.counts.set(index, (this.counts.get(index) ?? 0) + count);
  }

  /** The counts as losses, largest first. */
  list(): Loss[] {
    return [...this.counts]
      .sort(([a, countOfA], [b, countOfB]) => countOfB - countOfA || a - b)
      .map(([index, count]) => ({
        what: `Values of ${this.variables[index]!.declaredAs} that became known too late for a row that had closed`,
        count,
      }));
  }
}
