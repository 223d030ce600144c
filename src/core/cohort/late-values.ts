import type { Variable } from "../../config/sections/variable-schema.js";
import { knownAt, type Measurement } from "../../facts/fact.js";
import type { Assembler, Assembly } from "../episodes/assembler.js";
import { type Episode, isSameLane } from "../episodes/episode.js";
import type { History } from "../episodes/history/history.js";
import { LateCounts } from "../episodes/late-counts.js";
import type { LateValueCount } from "../outputs.js";

/** Counts the values that became known too late for their row, each once, as a cohort's facts arrive. */
export class LateValues {
  readonly total: LateCounts;
  private readonly counted = new WeakMap<Episode, ReadonlyMap<number, number>>();
  /** Patients who have had a fact that became known after its own time, since they were last counted. */
  private readonly delayed = new Set<History>();
  private readonly hasDelays: boolean;

  constructor(
    private readonly cohort: string,
    private readonly variables: readonly Variable[],
    private readonly assembler: Assembler,
  ) {
    this.total = new LateCounts(variables);
    this.hasDelays = variables.some(({ delay }) => delay);
  }

  see(fact: Measurement, history: History): void {
    if (this.hasDelays || knownAt(fact) !== fact.time) this.delayed.add(history);
  }

  /**
   * Returns the increase in each count. For a patient who has just been restored, it only records the counts
   * so far.
   */
  count(history: History, assembly: Assembly, isRestored: boolean): LateValueCount[] {
    if (!isRestored && (this.delayed.size === 0 || !this.delayed.delete(history))) return [];
    const added = new Map<number, number>();
    for (const episode of history.episodes) {
      const span = assembly.spans.find((one) => one.time === episode.time && isSameLane(one, episode))!;
      const counts = this.assembler.lateValues(assembly, span);
      if (counts.size === 0) continue;
      for (const [index, count] of isRestored ? [] : counts) {
        const more = count - (this.counted.get(episode)?.get(index) ?? 0);
        if (more > 0) added.set(index, (added.get(index) ?? 0) + more);
      }
      this.counted.set(episode, counts);
    }
    this.total.add(added);
    const { cohort, variables } = this;
    return Array.from(added, ([index, values]) => ({
      cohort,
      variable: variables[index]!.declaredAs,
      values,
    }));
  }
}
