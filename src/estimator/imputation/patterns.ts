import { workspace } from "../native/workspace.js";
import type { Scales } from "../scales.js";
import { loadRows, type SlotValues } from "../window/loaded-rows.js";
import { inNameOrder } from "./name-order.js";

export const rarestFirst = ({ columns, observed }: Scales): number[] =>
  inNameOrder(columns).sort((a, b) => observed[a]! - observed[b]!);

export const featuresOf = ({ firstFeature }: Scales, columns: readonly number[]): number[] =>
  columns.flatMap((c) =>
    Array.from({ length: firstFeature[c + 1]! - firstFeature[c]! }, (_, term) => firstFeature[c]! + term),
  );

/** The inverse of a permutation: for each number, its position in `order`. */
export function ranksIn(order: ArrayLike<number>): number[] {
  const ranks: number[] = Array(order.length);
  for (let rank = 0; rank < order.length; rank++) ranks[order[rank]!] = rank;
  return ranks;
}

/** Each pattern of gaps has the slots from `starts[g]` up to `starts[g + 1]`. */
export interface Patterns {
  readonly slots: Int32Array;
  readonly starts: Int32Array;
}

/**
 * The slots by their pattern of gaps, and within one in the order given. Patterns are sorted by the rarest columns
 * first, so that each shares most of its gaps with the one before, and the WebAssembly code can reuse that work.
 */
export function byPattern(window: SlotValues, given: Int32Array, scales: Scales): Patterns {
  const space = workspace();
  return space.scoped(() => {
    const [ranks, starts] = [space.unsetInts(given.length), space.unsetInts(given.length + 1)];
    const scratch = space.reserve((5 + window.columns) * given.length);
    const order = space.ints(rarestFirst(scales)).byteOffset;
    const patterns = space.kernel.sortByPattern(
      ranks.byteOffset,
      starts.byteOffset,
      scratch,
      order,
      ...loadRows(window, given),
    );
    return { slots: ranks.map((rank) => given[rank]!), starts: starts.slice(0, patterns + 1) };
  });
}

/** Filters patterns down to the slots that `keeps` accepts, in the same order. */
export function patternsAmong({ slots, starts }: Patterns, keeps: (slot: number) => boolean): Patterns {
  const kept = new Int32Array(slots.length);
  const ends = [0];
  for (let g = 1, count = 0; g < starts.length; g++) {
    for (let at = starts[g - 1]!; at < starts[g]!; at++) if (keeps(slots[at]!)) kept[count++] = slots[at]!;
    if (count > ends.at(-1)!) ends.push(count);
  }
  return { slots: kept.subarray(0, ends.at(-1)), starts: Int32Array.from(ends) };
}
