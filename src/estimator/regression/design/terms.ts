import { mix } from "../../random.js";
import type { Scales } from "../../scales.js";
import type { Column } from "../../types.js";
import type { WindowRows } from "../../window/rows.js";

/** What has a published coefficient: a numeric covariate, a level, or whether a covariate was measured. */
export interface ModelTerm {
  readonly name: string;
  readonly column: number;
  /** The level that it indicates, or -1. */
  readonly level: number;
  readonly isMeasured: boolean;
  /** A row holds (value − mean) / spread. */
  readonly mean: number;
  readonly spread: number;
  /** For `NAME:measured`: an indicator with the very same rows, which is fitted in its place. */
  readonly sameAs?: string | undefined;
}

export const termName = ({ name, levels }: Column, level: number): string =>
  levels ? `${name}=${levels[level]}` : name;

/** One term for each of the window's features, in their order. */
export function featureTerms({ features, columns }: Scales): ModelTerm[] {
  return features.map(({ column, level, mean, spread }) => {
    return { name: termName(columns[column]!, level), column, level, isMeasured: false, mean, spread };
  });
}

/** `NAME:measured` for each column that some rows have and some lack. `observed` counts those that have each. */
export function indicatorTerms(
  columns: readonly Column[],
  observed: readonly number[],
  window: WindowRows,
): ModelTerm[] {
  const { values, slots } = window;
  const gappy = [...observed.keys()].filter((c) => observed[c]! > 0 && observed[c]! < slots.size);
  // Two columns are measured together if the hashes of the rows that lack them have the same sum.
  const signatures = new Float64Array(gappy.length);
  for (const slot of slots.values()) {
    const hash = mix(slot, 0);
    for (let k = 0; k < gappy.length; k++) {
      if (!Number.isFinite(values[slot * window.columns + gappy[k]!])) signatures[k]! += hash;
    }
  }
  const names = gappy.map((column) => `${columns[column]!.name}:measured`);
  return gappy.map((column, k) => {
    const alike = names.filter(
      (_, m) => signatures[m] === signatures[k] && observed[gappy[m]!] === observed[column],
    );
    const first = alike.sort()[0];
    const sameAs = first === names[k] ? undefined : first;
    return { name: names[k]!, column, level: -1, isMeasured: true, mean: 0, spread: 1, sameAs };
  });
}
