import type { Config } from "../../../config/schema.js";
import type { Variable } from "../../../config/sections/variable-schema.js";
import type { Fact, Progress } from "../../../facts/fact.js";
import { readVariables, scopeOf } from "../../../facts/scope.js";

/** The state entry `coverage/COHORT`. A cohort that has read all of its sources' history has none. */
export interface StoredCoverage {
  /** Whether the cohort is still reading the history from before it was added. */
  readonly isNew: boolean;
  /** The variables that were added to the cohort, and whose history is still being read. */
  readonly added: readonly string[];
  /** By source topic, the time before which its messages are gone. */
  readonly lostBefore: Readonly<Record<string, number>>;
  /** By variable, the topics that have given it during the backfill. */
  readonly givenBy: Readonly<Record<string, readonly string[]>>;
  /**
   * By variable, the time from which it was fully read. Only from then on does a missing value mean that
   * there was none.
   */
  readonly observedFrom: Readonly<Record<string, number>>;
}

/**
 * How much of its sources' history a cohort has read. It follows a backfill through ingest's reports, and works out
 * from when on each variable was observed, where retention has removed older messages.
 */
export class Coverage {
  isNew = false;
  private readonly scope: string;
  private readonly variables: readonly Variable[];
  private added = new Set<string>();
  private lostBefore = new Map<string, number>();
  private givenBy = new Map<string, readonly string[]>();
  private observedFrom = new Map<string, number>();
  /** The source partitions that have been reported with no backfill under way. */
  private readonly finished = new Set<string>();
  private hasChanged = false;
  private isStored = false;

  constructor(private readonly config: Config) {
    this.scope = scopeOf(config);
    this.variables = readVariables(config);
  }

  /** Whether an added variable is still being backfilled, so that no row can be trusted yet. */
  get hasAddedVariables(): boolean {
    return this.added.size > 0;
  }

  get hasLosses(): boolean {
    return this.lostBefore.size > 0 || this.observedFrom.size > 0;
  }

  private get isBackfilling(): boolean {
    return this.isNew || this.hasAddedVariables;
  }

  restore(stored: StoredCoverage | undefined, change: Pick<StoredCoverage, "isNew" | "added">): void {
    const isRead = (name: string): boolean => this.variables.some(({ declaredAs }) => declaredAs === name);
    this.isNew = change.isNew || Boolean(stored?.isNew);
    this.added = new Set([...(stored?.added ?? []), ...change.added].filter(isRead));
    this.lostBefore = new Map(Object.entries(stored?.lostBefore ?? {}));
    this.givenBy = new Map(Object.entries(stored?.givenBy ?? {}));
    this.observedFrom = new Map(Object.entries(stored?.observedFrom ?? {}));
    this.isStored = stored !== undefined;
    this.hasChanged = change.isNew || change.added.length > 0;
  }

  /**
   * Whether the report was made under the current configuration. An older one says nothing of the backfill,
   * or of a new cohort's time.
   */
  isCurrent({ scope }: Progress): boolean {
    return scope === this.scope;
  }

  see(facts: readonly Fact[]): void {
    if (!this.isBackfilling) return;
    for (const fact of facts) {
      if (fact.kind !== "measurement" || fact.origin.topic === null) continue;
      for (const index of fact.variables)
        this.noteSource(this.config.variables[index]!.declaredAs, fact.origin.topic);
    }
  }

  /**
   * Updates the backfill from a progress report. Where the extent of a loss is unknown, all before `present`,
   * the node's stream time, counts as lost.
   */
  report(progress: Progress, present: number): void {
    if (!this.isBackfilling || !this.isCurrent(progress)) return;
    for (const { topic, partition, isBackfilling, lostBefore } of progress.partitions) {
      if (!isBackfilling) this.finished.add(`${topic}/${partition}`);
      const time = lostBefore === null ? present : (lostBefore ?? -Infinity);
      if (time <= (this.lostBefore.get(topic) ?? -Infinity)) continue;
      this.lostBefore.set(topic, time);
      this.hasChanged = true;
    }
    if (this.finished.size >= progress.sourcePartitions) this.finish();
  }

  /**
   * Writes into `times`, by variable index, the time from which each was observed. Returns whether any entry
   * changed.
   */
  writeObservedFrom(times: Float64Array): boolean {
    if (!this.hasLosses && times.every((time) => time === -Infinity)) return false;
    let hasMoved = false;
    for (const { declaredAs, index } of this.variables) {
      const time = this.observedSince(declaredAs);
      hasMoved ||= time !== times[index];
      times[index] = time;
    }
    return hasMoved;
  }

  /** Returns the entry to store, null to delete it, or undefined if the stored one is right. */
  takeChange(): StoredCoverage | null | undefined {
    if (!this.hasChanged) return undefined;
    const wasStored = this.isStored;
    this.hasChanged = false;
    this.isStored = this.isBackfilling || this.hasLosses;
    if (!this.isStored) return wasStored ? null : undefined;
    return {
      isNew: this.isNew,
      added: [...this.added],
      lostBefore: Object.fromEntries(this.lostBefore),
      givenBy: Object.fromEntries(this.givenBy),
      observedFrom: Object.fromEntries(this.observedFrom),
    };
  }

  private noteSource(name: string, topic: string): void {
    const topics = this.givenBy.get(name) ?? [];
    if (topics.includes(topic)) return;
    this.givenBy.set(name, [...topics, topic]);
    this.hasChanged = true;
  }

  /**
   * The time from which a variable was observed. One that no source has given yet may have been in any
   * topic's lost messages.
   */
  private observedSince(name: string): number {
    if (!this.isNew && !this.added.has(name)) return this.observedFrom.get(name) ?? -Infinity;
    const topics = this.givenBy.get(name) ?? [...this.lostBefore.keys()];
    return Math.max(...topics.map((topic) => this.lostBefore.get(topic) ?? -Infinity));
  }

  private finish(): void {
    const times = this.variables.map(
      ({ declaredAs }) => [declaredAs, this.observedSince(declaredAs)] as const,
    );
    this.observedFrom = new Map(times.filter(([, time]) => time > -Infinity));
    this.isNew = false;
    this.added.clear();
    this.lostBefore.clear();
    this.givenBy.clear();
    this.hasChanged = true;
  }
}
