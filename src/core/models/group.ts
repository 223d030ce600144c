import type { RefitResult } from "../../estimator/estimator.js";
import type { RefitRequest } from "../../estimator/types.js";
import { keyOf } from "../../facts/key.js";
import type { Design } from "../episodes/design.js";
import type { Row } from "../episodes/row.js";
import type { CoefficientUpdate, GroupStatus, ImputedRecord } from "../outputs.js";
import { variableStatuses } from "../windows/variable-status.js";
import type { Window } from "../windows/window.js";
import { createWindowing, type Windowing } from "../windows/windowing.js";
import { Publisher } from "./publisher.js";
import { type FittedWindow, type StoredGroup, Versions } from "./versions.js";

/** Cross-validation has nothing to leave out with fewer. */
export const FEWEST_OUTCOMES = 3;
const FINAL_FIT_TRIES = 3;

/** The estimators that hold the windows between refits, which live outside the core. */
export interface Estimators {
  /** Keeps the names of one core's estimators apart from another's. */
  readonly prefix: string;
  release(name: string): void;
}

interface RunningRefit extends FittedWindow {
  readonly window: Window;
}

/** One model's life: rows enter its windows, ticks owe them refits, and each refit is the next version. */
export class Group {
  readonly windowing: Windowing;
  readonly versions: Versions;
  private readonly publisher: Publisher;
  /** Rows held, in a window or not. */
  size = 0;
  private readonly owed = new Set<Window>();
  /** Lapsed rows that are not yet published. Kept apart, as with no model they can be very many. */
  private readonly heldBack = new Set<Row>();
  private running: RunningRefit | null = null;
  private failures = 0;
  private overdueSince: number | null = null;

  constructor(
    private readonly design: Design,
    readonly name: string | null,
    private readonly estimators: Estimators,
    stored?: StoredGroup,
  ) {
    this.windowing = createWindowing(design, stored?.closedUntil ?? -Infinity);
    this.versions = new Versions(design.cohort.name, name, stored);
    this.publisher = new Publisher(design);
  }

  /** A model is not stored, as its donors are patients. So after a restart there is none until a refit. */
  get awaitsModel(): boolean {
    return !this.publisher.hasModel && !this.running;
  }

  /** Whether windows close faster than they get their final fits. */
  get isBehind(): boolean {
    const second = this.windowing.open()[1];
    return second !== undefined && this.windowing.isClosing(second);
  }

  /** Whether a cumulative window has moved past this time. The others go by stream time alone. */
  hasPassed(time: number): boolean {
    if (this.design.cohort.window.type !== "cumulative") return false;
    // An erasure can leave it short of full, but what it has passed stays passed.
    return time < Math.max(this.windowing.fullSince(), this.versions.stored.closedUntil ?? -Infinity);
  }

  get hasUnflushed(): boolean {
    return this.publisher.hasUnflushed || !this.leavers().next().done;
  }

  /** Rows whose window is over and who have been published. Without a model they wait for the first. */
  *leavers(): Generator<Row> {
    for (const row of this.windowing.lapsed) {
      if (!this.publisher.isWaiting(row)) yield row;
      else {
        this.windowing.lapsed.delete(row);
        this.heldBack.add(row);
      }
    }
  }

  *publish(most: number): Generator<[Row, ImputedRecord]> {
    for (const published of this.publisher.publish(most)) {
      if (this.heldBack.delete(published[0])) this.windowing.lapsed.add(published[0]);
      yield published;
    }
  }

  add(row: Row): void {
    this.size++;
    this.windowing.add(row);
    this.publisher.add(row);
  }

  remove(row: Row): void {
    this.size--;
    this.heldBack.delete(row);
    this.windowing.remove(row);
    this.publisher.remove(row);
  }

  dropDonor(id: string): void {
    this.publisher.dropDonor(id, this.running !== null);
  }

  /** Owes a refit to each window that has changed. */
  tick(now: number): void {
    for (const window of this.windowing.open()) {
      if (!this.needsRefit(window)) continue;
      this.owed.add(window);
      this.overdueSince ??= now;
    }
  }

  /** One refit at a time, and none until the rows that the last one moved are published. */
  takeRefit(): RefitRequest | null {
    if (this.running || this.publisher.isRepublishing) return null;
    for (const window of this.windowing.open()) {
      const final = this.windowing.isClosing(window);
      const isOwed = this.owed.delete(window);
      if (final ? this.canFit(window) : isOwed && this.needsRefit(window)) {
        const header = { ...this.windowing.bounds(window), final };
        this.running = { window, key: window.key, digest: window.digest, header };
        return window.takeRequest(this.estimatorName(window));
      }
      if (final) this.close(window);
    }
    if (this.failures === 0) this.overdueSince = null;
    return null;
  }

  accept(result: RefitResult, now: number): CoefficientUpdate {
    const { window, header } = this.running!;
    const update = this.versions.next(this.running!, result.summary, now);
    this.publisher.adopt(result, update.version, window);
    this.running = this.overdueSince = null;
    this.failures = 0;
    if (header.final) this.close(window);
    const fullSince = this.windowing.fullSince();
    if (fullSince > -Infinity) this.versions.filled(fullSince);
    return update;
  }

  /** The last model stays. The estimator may have died with its worker, so it is sent every row again. */
  fail(): void {
    const { window, header } = this.running!;
    this.running = null;
    window.forgetEstimator();
    if (++this.failures >= FINAL_FIT_TRIES && header.final) this.close(window);
  }

  takeChange(): StoredGroup | null {
    return this.versions.takeChange(this.publisher.isRepublishing);
  }

  status(streamTime: number): GroupStatus {
    const window = this.windowing.open().at(-1);
    return {
      cohort: this.design.cohort.name,
      group: this.name,
      patients: window?.patients ?? 0,
      withOutcome: window?.withOutcome ?? 0,
      excluded: window ? window.rows.size - window.patients : 0,
      variables: window ? variableStatuses(this.design, window, streamTime) : [],
      update: this.versions.stored.update,
      refitAt: this.versions.stored.refitAt,
      overdueSince: this.overdueSince,
    };
  }

  private canFit({ patients, withOutcome }: Window): boolean {
    return patients >= this.design.cohort.minPatients && withOutcome >= FEWEST_OUTCOMES;
  }

  private needsRefit(window: Window): boolean {
    const fitted =
      this.running?.window === window ? this.running.digest : this.versions.stored.fitted[window.key];
    const isAwaited = this.awaitsModel && this.publisher.hasArrivals;
    return this.canFit(window) && (fitted !== window.digest || isAwaited);
  }

  private close(window: Window): void {
    this.windowing.close(window);
    this.owed.delete(window);
    this.versions.closed(window.key, this.windowing.bounds(window).windowEnd);
    this.failures = 0;
    this.estimators.release(this.estimatorName(window));
  }

  private estimatorName(window: Window): string {
    return keyOf(this.estimators.prefix, this.design.cohort.name, this.name, String(window.key));
  }
}
