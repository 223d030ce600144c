import type { Patients } from "../../patients.js";
import { withRoom } from "../../table.js";

/** Slots whose covariates are compared in one call. */
const BLOCK = 16;

/** Is told of an episode while its covariates are in `values`. */
export interface EpisodeWatcher {
  leave(slot: number, values: Float64Array): void;
  enter(slot: number, values: Float64Array): void;
}

/** A copy of a window as it was at the last refit, slot by slot, by which to tell what has changed since. */
export class WindowMirror {
  /** By slot, a number that the episodes of one patient share. */
  readonly patientNumbers: number[] = [];
  private readonly patients = new Map<string, { readonly number: number; episodes: number }>();
  private readonly freeNumbers: number[] = [];
  /** Undefined for a free slot. */
  private readonly ids: (string | undefined)[] = [];
  private readonly patientIds: string[] = [];
  private readonly outcomes: number[] = [];
  private readonly durations: number[] = [];
  private values = new Float64Array(0);

  /** Catches up, and returns the slots that have changed. A changed episode leaves, and enters again. */
  follow(window: Patients, watcher?: EpisodeWatcher): number[] {
    const { columns, values, ids } = window;
    const changed = this.changes(window);
    for (const slot of changed) {
      if (this.ids[slot] !== undefined) {
        watcher?.leave(slot, this.values);
        this.release(this.patientIds[slot]!);
      }
      this.ids[slot] = window.slots.get(ids[slot]!) === slot ? ids[slot] : undefined;
      this.patientIds[slot] = window.patientIds[slot]!;
      this.outcomes[slot] = window.outcomes[slot]!;
      this.durations[slot] = window.durations[slot]!;
      for (let at = slot * columns; at < (slot + 1) * columns; at++) this.values[at] = values[at]!;
      this.patientNumbers[slot] = this.ids[slot] === undefined ? -1 : this.claim(this.patientIds[slot]!);
      if (this.ids[slot] !== undefined) watcher?.enter(slot, values);
    }
    return changed;
  }

  private changes(window: Patients): number[] {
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

  private claim(id: string): number {
    const patient = this.patients.get(id) ?? {
      number: this.freeNumbers.pop() ?? this.patients.size,
      episodes: 0,
    };
    if (patient.episodes++ === 0) this.patients.set(id, patient);
    return patient.number;
  }

  private release(id: string): void {
    const patient = this.patients.get(id)!;
    if (--patient.episodes > 0) return;
    this.patients.delete(id);
    this.freeNumbers.push(patient.number);
  }
}
