import { isKnownUnit } from "../formats/units/parse.js";
import { isMissing } from "../formats/values/missing.js";

const NUMBER_AND_UNIT = /^\s*([<>≤≥]?=?\s*[+-]?[\d.,]*\d)\s*([^\d\s.,].{0,30}?)\s*$/;

/** The unit that stands beside every number of a column, as in `97%` or `74 kg`. */
export function sharedUnit(cells: readonly unknown[]): string | null {
  let shared: string | undefined;
  for (const cell of cells) {
    if (isMissing(cell)) continue;
    const unit = typeof cell === "string" ? NUMBER_AND_UNIT.exec(cell)?.[2] : undefined;
    if (unit === undefined || (shared !== undefined && unit !== shared)) return null;
    shared = unit;
  }
  return shared !== undefined && isKnownUnit(shared) ? shared : null;
}

export function withoutUnit(cell: unknown, unit: string | null): unknown {
  const match = unit !== null && typeof cell === "string" ? NUMBER_AND_UNIT.exec(cell) : null;
  return match && match[2] === unit ? match[1] : cell;
}
