import type { Patients } from "../../patients.js";
import type { Column } from "../../types.js";

/** A set of rows, a bit for each. */
export type RowSet = Int32Array;

/** Which rows have a variable, and which of them have each of some of its values. */
export interface Presence {
  readonly rows: RowSet;
  readonly count: number;
  /** By level; for a number, by its first two values, which tell whether a 0/1 column varies. */
  readonly classes: readonly RowSet[];
  readonly valueAt: (row: number) => number;
}

export function countBoth(a: RowSet, b: RowSet): number {
  let count = 0;
  for (let word = 0; word < a.length; word++) {
    let bits = a[word]! & b[word]!;
    bits -= (bits >>> 1) & 0x55555555;
    bits = (bits & 0x33333333) + ((bits >>> 2) & 0x33333333);
    count += Math.imul((bits + (bits >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
  }
  return count;
}

/** Of each column of `values`, whose rows `slots` picks. `levels` gives each one's number of them, or 0. */
function presences(values: Float64Array, slots: Int32Array, levels: readonly number[]): Presence[] {
  const columns = levels.length;
  const words = Math.ceil(slots.length / 32);
  const sets = levels.map((count) => Array.from({ length: 1 + (count || 2) }, () => new Int32Array(words)));
  const firsts = new Float64Array(2 * columns).fill(Number.NaN);
  // Thirty-two rows at a time stay in cache from one column to the next.
  for (let word = 0; word < words; word++) {
    const end = Math.min(slots.length, 32 * word + 32);
    for (let c = 0; c < columns; c++) {
      const own = sets[c]!;
      const hasLevels = levels[c]! > 0;
      let first = firsts[2 * c]!;
      let second = firsts[2 * c + 1]!;
      let present = 0;
      for (let i = 32 * word; i < end; i++) {
        const value = values[slots[i]! * columns + c]!;
        if (!Number.isFinite(value)) continue;
        present |= 1 << i;
        if (Number.isNaN(second)) {
          if (Number.isNaN(first)) first = value;
          else if (value !== first) second = value;
        }
        if (hasLevels) own[1 + value]![word]! |= 1 << i;
        else if (value === first) own[1]![word]! |= 1 << i;
        else if (value === second) own[2]![word]! |= 1 << i;
      }
      own[0]![word] = present;
      firsts[2 * c] = first;
      firsts[2 * c + 1] = second;
    }
  }
  return sets.map(([rows, ...classes], c) => ({
    rows: rows!,
    count: countBoth(rows!, rows!),
    classes,
    valueAt: (row) => values[slots[row]! * columns + c]!,
  }));
}

export const columnPresences = (
  columns: readonly Column[],
  patients: Patients,
  slots: Int32Array,
): Presence[] =>
  presences(
    patients.values,
    slots,
    columns.map(({ levels }) => levels?.length ?? 0),
  );

export const outcomePresence = (outcomes: Float64Array): Presence =>
  presences(
    outcomes,
    new Int32Array(outcomes.length).map((_, row) => row),
    [0],
  )[0]!;

/** Of whether the column was measured, which every row has. */
export function measuredPresence({ rows }: Presence, everyone: Presence): Presence {
  const classes = [everyone.rows.map((word, at) => word & ~rows[at]!), rows];
  return { ...everyone, classes, valueAt: (row) => (rows[row >> 5]! >>> row) & 1 };
}

function isConstant({ rows, valueAt }: Presence, among: RowSet): boolean {
  let first: number | undefined;
  for (let word = 0; word < rows.length; word++) {
    for (let bits = rows[word]! & among[word]!; bits !== 0; bits &= bits - 1) {
      const value = valueAt(32 * word + 31 - Math.clz32(bits & -bits));
      first ??= value;
      if (value !== first) return false;
    }
  }
  return true;
}

/** How many of some rows differ in a number from the commonest of its first two values. 0 if it is constant. */
export function variety(presence: Presence, among: RowSet): number {
  const commonest = Math.max(...presence.classes.map((rows) => countBoth(rows, among)));
  return commonest === 0 && isConstant(presence, among) ? 0 : countBoth(presence.rows, among) - commonest;
}
