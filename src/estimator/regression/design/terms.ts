import { inNameOrder } from "../../imputation/name-order.js";
import type { WindowTable } from "../../table.js";
import type { Column } from "../../types.js";

/** What has a coefficient: a numeric covariate, a level, or whether a covariate was measured. */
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

/** Rows of terms, each followed by room for the outcome, and a 1. */
export interface TermRows {
  readonly terms: readonly ModelTerm[];
  readonly z: Float64Array;
  readonly width: number;
}

export const termName = ({ name, levels }: Column, level: number): string =>
  levels ? `${name}=${levels[level]}` : name;

/** The table's features as they are, with its own rows. */
export function featureRows({ scales, z, width }: WindowTable): TermRows {
  const terms = scales.features.map(({ column, level, mean, spread }) => {
    return { name: termName(scales.columns[column]!, level), column, level, isMeasured: false, mean, spread };
  });
  return { terms, z, width };
}

/** The terms that the solver may use, in the order in which it takes them. The first `kept` have no penalty. */
export interface TermOrder {
  readonly order: ArrayLike<number>;
  readonly kept: number;
}

/** By name, so that where the data leave a choice, the order of the columns does not make it. */
export function orderTerms(
  terms: readonly ModelTerm[],
  columns: readonly Column[],
  keep: readonly string[],
  unfitted: readonly number[],
): TermOrder {
  const byName = inNameOrder(columns);
  const placeOf = (j: number): number =>
    byName.indexOf(terms[j]!.column) + (terms[j]!.isMeasured ? columns.length : 0);
  const usable = [...terms.keys()]
    .filter((j) => !terms[j]!.sameAs && (terms[j]!.isMeasured || !unfitted.includes(terms[j]!.column)))
    .sort((a, b) => placeOf(a) - placeOf(b));
  const isKept = (j: number): boolean =>
    !terms[j]!.isMeasured && keep.includes(columns[terms[j]!.column]!.name);
  const kept = usable.filter(isKept);
  return { order: [...kept, ...usable.filter((j) => !isKept(j))], kept: kept.length };
}
