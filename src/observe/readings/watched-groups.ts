import type { CoefficientUpdate, GroupStatus } from "../../core/outputs.js";
import { keyOf } from "../../facts/key.js";
import { LIMITS } from "../../limits.js";
import { EffectHistory, VALUES_PER_EFFECT } from "./effect-history.js";
import { type ShownStatus, withoutSmallCounts } from "./small-counts.js";

type GroupName = Pick<GroupStatus, "cohort" | "group">;

/** What this process has seen of a group's refits since it took the group up. */
export class RefitLog {
  readonly done = { full: 0, incremental: 0 };
  readonly history = new EffectHistory();
  failed = 0;
  lastSeconds: number | null = null;
}

export interface WatchedGroup extends ShownStatus {
  readonly key: string;
  readonly refits: RefitLog;
}

const MOST_HISTORY_POINTS = 240;
const LEAST_CACHE_MS = 1000;
/**
 * Asking for the status walks every window. The result is cached for this many times as long as that took,
 * which keeps it to a twentieth of the main thread's time.
 */
const CACHE_TO_WALK_RATIO = 20;

/** The groups that the node owns now, with small counts withheld. */
export class WatchedGroups {
  #logs = new Map<string, RefitLog>();
  #ask: () => readonly GroupStatus[] = () => [];
  #cached: readonly WatchedGroup[] = [];
  #cachedUntil = -Infinity;

  watch(ask: () => readonly GroupStatus[]): void {
    this.#ask = ask;
    this.#cachedUntil = -Infinity;
  }

  logOf({ cohort, group }: GroupName): RefitLog {
    const key = keyOf(cohort, group);
    const log = this.#logs.get(key) ?? new RefitLog();
    this.#logs.set(key, log);
    return log;
  }

  record(update: GroupName & Pick<CoefficientUpdate, "windowEnd" | "coefficients">): void {
    const { history } = this.logOf(update);
    history.add(update);
    const valuesPerPoint = VALUES_PER_EFFECT * Math.max(update.coefficients.length, 1);
    const share = LIMITS.historyValues / this.#logs.size / valuesPerPoint;
    history.thin(Math.min(Math.floor(share), MOST_HISTORY_POINTS));
  }

  /** The groups in order of their keys, from a cache that may be a second or more old. */
  recent(): readonly WatchedGroup[] {
    return performance.now() < this.#cachedUntil ? this.#cached : this.current();
  }

  current(): readonly WatchedGroup[] {
    const started = performance.now();
    this.#cached = this.#ask()
      .map(withoutSmallCounts)
      .map((status) => ({ ...status, key: keyOf(status.cohort, status.group), refits: this.logOf(status) }))
      .sort((a, b) => (a.key < b.key ? -1 : 1));
    this.#logs = new Map(this.#cached.map(({ key, refits }) => [key, refits]));
    for (const { update, refits } of this.#cached) {
      // A restored group brings its last model with it.
      if (update && refits.history.points.length === 0) this.record(update);
    }
    const ended = performance.now();
    this.#cachedUntil = ended + Math.max(LEAST_CACHE_MS, CACHE_TO_WALK_RATIO * (ended - started));
    return this.#cached;
  }
}
