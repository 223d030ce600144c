import type { Patients } from "../patients.js";
import type { Scales } from "../scales.js";
import { inNameOrder } from "./name-order.js";

export const rarestFirst = ({ columns, observed }: Scales): number[] =>
  inNameOrder(columns).sort((a, b) => observed[a]! - observed[b]!);

export const featuresOf = ({ firstFeature }: Scales, columns: readonly number[]): number[] =>
  columns.flatMap((c) =>
    Array.from({ length: firstFeature[c + 1]! - firstFeature[c]! }, (_, term) => firstFeature[c]! + term),
  );

/** Where each number stands in an order of all of them. */
export function ranksIn(order: ArrayLike<number>): number[] {
  const ranks: number[] = Array(order.length);
  for (let rank = 0; rank < order.length; rank++) ranks[order[rank]!] = rank;
  return ranks;
}

/**
 * The slots by their pattern of gaps, and within one in the order given. Patterns are sorted by the rarest columns
 * first, so that each shares most of its gaps with the one before, and the kernel most of its work on them.
 */
export function byPattern(
  patients: Patients,
  given: Int32Array,
  scales: Scales,
): { slots: Int32Array; starts: number[] } {
  const { values, columns } = patients;
  const order = Int32Array.from(rarestFirst(scales));
  const groups = new Map<string, number[]>();
  for (const slot of given) {
    let pattern = "";
    for (let a = 0, bits = 0; a < columns; a++) {
      bits = 2 * bits + Number(Number.isFinite(values[slot * columns + order[a]!]));
      if (a % 16 < 15 && a < columns - 1) continue;
      pattern += String.fromCharCode(bits);
      bits = 0;
    }
    const group = groups.get(pattern);
    if (group) group.push(slot);
    else groups.set(pattern, [slot]);
  }
  const slots = new Int32Array(given.length);
  const starts = [0];
  for (const pattern of [...groups.keys()].sort()) {
    const group = groups.get(pattern)!;
    slots.set(group, starts.at(-1));
    starts.push(starts.at(-1)! + group.length);
  }
  return { slots, starts };
}
