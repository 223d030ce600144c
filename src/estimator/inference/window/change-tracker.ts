import { appended, withRoom } from "../../table.js";
import type { SlotValues } from "../../window/loaded-rows.js";
import type { WindowRows } from "../../window/rows.js";
import type { Outcomes } from "./outcome-rows.js";

/** Slots whose covariates are compared in one call. */
const BLOCK = 16;

/** Counts the rows in some slots out (-1) with their old values, or in (1) with their new ones. */
export interface RowWatcher {
  count(window: SlotValues & Outcomes, slots: Int32Array, sign: 1 | -1): void;
}

/** A copy of a window as it was at the last refit, slot by slot, by which to tell what has changed since. */
export class ChangeTracker {
  /** Each slot's row id, or undefined for a free slot. */
  private ids: (string | undefined)[] = [];
  private patientIds: string[] = [];
  private outcomes: number[] = [];
  private durations: number[] = [];
  private values = new Float64Array(0);

  copy(window: WindowRows): void {
    this.ids = window.ids.slice();
    for (const slot of window.free) this.ids[slot] = undefined;
    this.patientIds = window.patientIds.slice();
    this.outcomes = window.outcomes.slice();
    this.durations = window.durations.slice();
    this.values = appended(this.values, 0, window.values.subarray(0, window.ids.length * window.columns));
  }

  /**
   * Updates the copy, and returns the slots that have changed. The watcher sees a changed row leave and enter
   * again.
   */
  follow(window: WindowRows, watcher: RowWatcher): number[] {
    const { columns, values, ids } = window;
    const changed = this.changes(window);
    const taken = (): Int32Array => Int32Array.from(changed.filter((slot) => this.ids[slot] !== undefined));
    watcher.count(
      { values: this.values, columns, outcomes: this.outcomes, durations: this.durations },
      taken(),
      -1,
    );
    for (const slot of changed) {
      this.ids[slot] = window.slots.get(ids[slot]!) === slot ? ids[slot] : undefined;
      this.patientIds[slot] = window.patientIds[slot]!;
      this.outcomes[slot] = window.outcomes[slot]!;
      this.durations[slot] = window.durations[slot]!;
      for (let at = slot * columns; at < (slot + 1) * columns; at++) this.values[at] = values[at]!;
    }
    watcher.count(window, taken(), 1);
    return changed;
  }

  private changes(window: WindowRows): number[] {
    const { columns, ids, patientIds, outcomes, durations } = window;
    this.values = withRoom(this.values, ids.length * columns);
    const [then, now] = [Buffer.from(this.values.buffer), Buffer.from(window.values.buffer)];
    const known = this.ids.length;
    const differ = (first: number, end: number): boolean =>
      then.compare(now, 8 * first * columns, 8 * end * columns, 8 * first * columns, 8 * end * columns) !== 0;
    const changed: number[] = [];
    for (let slot = 0, suspect = false; slot < ids.length; slot++) {
      if (slot % BLOCK === 0 && slot < known) suspect = differ(slot, Math.min(known, slot + BLOCK));
      const stands =
        slot < known &&
        ids[slot] === (this.ids[slot] ?? "") &&
        patientIds[slot] === this.patientIds[slot] &&
        Object.is(outcomes[slot], this.outcomes[slot]) &&
        Object.is(durations[slot], this.durations[slot]) &&
        !(suspect && differ(slot, slot + 1));
      if (!stands) changed.push(slot);
    }
    return changed;
  }
}
