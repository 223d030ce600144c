import type { Column } from "../../types.js";
import { countBoth, type Presence, type SlotSet, variation } from "../window/presence.js";
import type { PresentTerm } from "./terms.js";

/** Fewer rows than this show nothing of how two covariates are related. */
const FEW = 5;
/** Fewer than `FEW` rows show nothing of a variable if they are also less than this share of its rows. */
const STRAY_SHARE = 0.05;

/** How well each pair of terms is observed together. Terms are given by their index. */
export interface Overlap {
  /** A matrix: for each pair of terms, the observed share of what a table with no gaps would show. */
  readonly seen: Float64Array;
  /** Pairs of terms that were observed together in fewer than `FEW` rows. */
  readonly neverJointlyObserved: readonly (readonly [number, number])[];
  /** Indicators that have one value, 0 or 1, wherever a term with gaps was measured. */
  readonly fixed: readonly { readonly term: number; readonly indicator: number; readonly value: number }[];
  /** Terms whose effects the data cannot tell. */
  readonly unidentified: ReadonlySet<number>;
  readonly warnings: readonly string[];
}

/** The share of a term's variation that lies in the rows `among`, or 0 where that is too little to go on. */
export function variationShareAmong(
  presence: Presence,
  level: number,
  among: SlotSet,
  together: number,
): number {
  const shareOf = (part: number, whole: number): number => {
    if (whole === 0) return 1;
    return part < FEW && part < STRAY_SHARE * whole ? 0 : Math.min(1, part / whole);
  };
  if (level < 0) return shareOf(variation(presence, among, together), variation(presence));
  // A level's effect is a comparison with the reference.
  return Math.min(
    ...[0, level].map((one) => shareOf(countBoth(presence.classes[one]!, among), presence.classCounts[one]!)),
  );
}

const listed = (names: Iterable<string>): string => [...new Set(names)].join(", ");

export function measureOverlap(
  terms: readonly PresentTerm[],
  columns: readonly Column[],
  rows: number,
): Overlap {
  const size = terms.length;
  const seen = new Float64Array(size * size).fill(1);
  const neverJointlyObserved: [number, number][] = [];
  const fixed: Overlap["fixed"][number][] = [];
  const unidentified = new Set<number>();
  const warnings = new Set<string>();
  for (const [j, { term: marker, presence: having }] of terms.entries()) {
    if (!marker.hasGaps) continue;
    const unmet: string[] = [];
    const constant: string[] = [];
    for (const [k, { term, presence }] of terms.entries()) {
      const together = countBoth(having.slots, presence.slots);
      const isOwn = presence === having;
      const isUnmet = !isOwn && term.hasGaps && together < FEW;
      const shown = isOwn || isUnmet ? 1 : variationShareAmong(presence, term.level, having.slots, together);
      // Where nothing is seen, there is nothing for EM to settle.
      const share = isUnmet || shown === 0 ? 1 : Math.min(together / rows, shown, seen[j * size + k]!);
      seen[j * size + k] = seen[k * size + j] = share;
      if (isUnmet) {
        unidentified.add(k);
        if (k > j) neverJointlyObserved.push([j, k]);
        if (k > j) unmet.push(columns[term.column]!.name);
      } else if (shown === 0 && term.kind === "measured") {
        const value = Math.round(countBoth(presence.classes[1]!, having.slots) / together);
        fixed.push({ term: j, indicator: k, value });
      } else if (shown === 0) {
        unidentified.add(k);
        constant.push(term.name);
      }
    }
    const { name } = columns[marker.column]!;
    if (unmet.length > 0) {
      warnings.add(
        `cannot-tell: ${name} was never or hardly ever measured together with ${listed(unmet)}, so the data cannot tell their effects apart`,
      );
    }
    if (constant.length > 0) {
      warnings.add(
        `cannot-tell: the rows that have ${name} do not show the contrast of ${listed(constant)}, so the data cannot tell that effect from a difference in ${name}`,
      );
    }
  }
  return { seen, neverJointlyObserved, fixed, unidentified, warnings: [...warnings] };
}
