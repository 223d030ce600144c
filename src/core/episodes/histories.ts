import { LIMITS } from "../../limits.js";
import type { Keyed } from "../outputs.js";
import type { FactStore } from "../patients/fact-store.js";
import { History } from "./history.js";

/** Patients who have no episode, and whose sex, birth date or look-back is kept for their next. */
export const RESTING_PATIENTS = 5_000_000;

/** A cohort's patients, from their first fact until nothing of them need be remembered. */
export class Histories {
  private readonly histories = new Map<string, History>();
  private readonly unsaved = new Set<History>();
  /** Patients with facts and no episode, longest so first: those who await their first anchor, and the rest. */
  private readonly waiting = new Set<History>();
  private readonly resting = new Set<History>();

  constructor(
    private readonly cohort: string,
    private readonly store: FactStore,
  ) {}

  all(): Iterable<History> {
    return this.histories.values();
  }

  find(id: string): History | undefined {
    return this.histories.get(id);
  }

  of(id: string): History {
    const known = this.histories.get(id);
    if (known) return known;
    const history = new History(id, this.store.logOf(id));
    this.histories.set(id, history);
    return history;
  }

  changed(history: History): void {
    this.unsaved.add(history);
  }

  file(history: History, awaitsAnchor: boolean): void {
    const isIdle = history.episodes.length === 0 && history.log.count > 0;
    this.waiting[isIdle && awaitsAnchor ? "add" : "delete"](history);
    this.resting[isIdle && !awaitsAnchor ? "add" : "delete"](history);
  }

  /** Drops the facts of those past a limit. */
  *takeSurplus(): Generator<[History, "waitedLongest" | "restedLongest"]> {
    const queues = [
      [this.waiting, LIMITS.waitingPatients, "waitedLongest"],
      [this.resting, RESTING_PATIENTS, "restedLongest"],
    ] as const;
    for (const [queue, limit, why] of queues) {
      while (queue.size > limit) {
        const history = queue.values().next().value!;
        queue.delete(history);
        history.log.replace([]);
        this.changed(history);
        yield [history, why];
      }
    }
  }

  save(state: Keyed<Buffer>[] | null): void {
    for (const history of this.unsaved) {
      if (state) history.save(this.cohort, state);
      if (history.log.count === 0) this.file(history, false);
      if (!history.isEmpty) continue;
      this.histories.delete(history.id);
      this.store.logs.delete(history.id);
    }
    this.unsaved.clear();
  }
}
