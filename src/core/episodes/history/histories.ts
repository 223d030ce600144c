import { keyPrefix } from "../../../facts/key.js";
import { LIMITS } from "../../../limits.js";
import type { Keyed } from "../../outputs.js";
import type { FactLog } from "../../patients/fact-log.js";
import type { FactStore } from "../../patients/fact-store.js";
import type { EntryKind } from "../../patients/state-entries.js";
import { History, NOT_POSTPONED } from "./history.js";

/** The most patients with no episode whose sex, birth date or look-back is kept for their next episode. */
export const RESTING_PATIENTS = 5_000_000;

/** A cohort's patients, each from their first fact until nothing about them needs to be stored. */
export class Histories {
  private unsaved: History[] = [];
  /** Changed patients whose saving waits for the end of a backlog's transaction. A saved patient leaves a null. */
  private readonly postponed: (History | null)[] = [];
  /** Patients who have facts and no episode, oldest first. `waiting` has those who await their first anchor. */
  private readonly waiting = new Set<History>();
  private readonly resting = new Set<History>();

  constructor(
    private readonly cohort: string,
    private readonly store: FactStore<History>,
  ) {}

  *all(): Iterable<History> {
    for (const log of this.store.logs.values()) yield this.ofLog(log);
  }

  find(id: string): History | undefined {
    return this.store.logs.get(id)?.owner ?? undefined;
  }

  of(id: string): History {
    return this.ofLog(this.store.logOf(id));
  }

  ofLog(log: FactLog<History>): History {
    log.owner ??= new History(log.patient, log);
    return log.owner;
  }

  changed(history: History): void {
    if (!history.isUnsaved) this.unsaved.push(history);
    history.isUnsaved = true;
  }

  /**
   * Puts a patient who has facts but no episode in the `waiting` or `resting` queue, and takes any other
   * patient out.
   */
  updateIdleQueue(history: History, awaitsAnchor: boolean): void {
    const isIdle = history.episodes.length === 0 && history.log.count > 0;
    const queue = isIdle ? (awaitsAnchor ? this.waiting : this.resting) : null;
    if (queue === history.idleQueue) return;
    history.idleQueue?.delete(history);
    history.idleQueue = queue?.add(history) ?? null;
  }

  /** Deletes the facts of the oldest patients in a queue that is past its limit, and yields those patients. */
  *evictSurplus(): Generator<[History, "waitedLongest" | "restedLongest"]> {
    const queues = [
      [this.waiting, LIMITS.waitingPatients, "waitedLongest"],
      [this.resting, RESTING_PATIENTS, "restedLongest"],
    ] as const;
    for (const [queue, limit, why] of queues) {
      while (queue.size > limit) {
        const history = queue.values().next().value!;
        history.log.replace([]);
        this.updateIdleQueue(history, false);
        this.changed(history);
        yield [history, why];
      }
    }
  }

  get hasPostponed(): boolean {
    return this.postponed.length > 0;
  }

  /** Marks at most `most` postponed patients for the next `save`. */
  resumePostponed(most: number): void {
    for (let left = most; left > 0 && this.hasPostponed; ) {
      const history = this.postponed.pop();
      if (!history) continue;
      history.postponedAt = NOT_POSTPONED;
      this.changed(history);
      left--;
    }
  }

  /** Appends the changed patients to `state`. An empty history is never postponed, as that would keep it in memory. */
  save(state: Keyed<Buffer>[] | null, mayPostpone: boolean): void {
    const patients = keyPrefix("patient" satisfies EntryKind, this.cohort);
    for (const history of this.unsaved) {
      history.isUnsaved = false;
      const isPostponed = mayPostpone && !history.isEmpty;
      this.setPostponed(history, isPostponed);
      if (state && !isPostponed) history.save(this.cohort, patients, state);
      if (history.log.count === 0) this.updateIdleQueue(history, false);
      if (!history.isEmpty) continue;
      history.cleanupTimer?.cancel();
      this.store.logs.delete(history.id);
    }
    this.unsaved = [];
  }

  private setPostponed(history: History, isPostponed: boolean): void {
    if (isPostponed === (history.postponedAt !== NOT_POSTPONED)) return;
    if (!isPostponed) this.postponed[history.postponedAt] = null;
    history.postponedAt = isPostponed ? this.postponed.push(history) - 1 : NOT_POSTPONED;
  }
}
