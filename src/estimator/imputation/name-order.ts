import type { Column } from "../types.js";

/** The columns by name, with `x2` before `x10`. Random draws follow this order, so the input's order has no effect. */
export function inNameOrder(columns: readonly Column[]): number[] {
  const keys = columns.map(
    ({ name }) => `${name.replace(/\d+/g, (digits) => digits.padStart(12, "0"))} ${name}`,
  );
  return [...keys.keys()].sort((a, b) => Number(keys[a]! > keys[b]!) - Number(keys[a]! < keys[b]!));
}
