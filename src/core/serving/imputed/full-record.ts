import type { CompactRecord, ImputedRecord, Keyed, PublishedColumn, PublishedValue } from "../../outputs.js";

export const UNKNOWN = asObserved(null);

/**
 * A template `values` object for each list of columns. A copy keeps a fixed shape, where an object built key
 * by key becomes a slower dictionary.
 */
const blanks = new WeakMap<readonly PublishedColumn[], Readonly<Record<string, PublishedValue>>>();

function asObserved(value: number | string | null): PublishedValue {
  return { value, imputed: false, low: null, high: null, plausible: null, donors: null, method: null };
}

export function fullRecord(compact: CompactRecord): ImputedRecord {
  const { cohort, group, patient, encounter, time, modelVersion, outcome, prediction, forecast } = compact;
  const { columns, row, filled } = compact;
  if (!blanks.has(columns))
    blanks.set(columns, Object.fromEntries(columns.map(({ name }) => [name, UNKNOWN])));
  const values = { ...blanks.get(columns) };
  let gap = 0;
  for (const { name, index, levels } of columns) {
    const value = row[index]!;
    values[name] = Number.isNaN(value) ? filled[gap++]! : asObserved(levels ? levels[value]! : value);
  }
  return { cohort, group, patient, encounter, time, modelVersion, outcome, prediction, values, forecast };
}

/** Expands compact records. Tombstones stay as they are. */
export function fullRecords(imputed: readonly Keyed<CompactRecord>[]): Keyed<ImputedRecord>[] {
  return imputed.map(({ key, value }) => ({ key, value: value && fullRecord(value) }));
}
