import { isKnownUnit } from "../../formats/units/parse.js";
import { isGap, isMissingWord } from "./gaps.js";

const NUMBER_AND_UNIT = /^\s*([<>≤≥]?=?\s*[+-]?[\d.,]*\d)\s*([^\d\s.,].{0,30}?)\s*$/;
/** `Creatinine (mg/dL)` or `Weight [kg]`. */
const UNIT_IN_NAME = /[([]([^()[\]]+)[)\]]\s*$/;

/** The unit that a column's name gives, or its cell in a row of units below the header. */
export function statedUnit(name: string, belowHeader?: unknown): string | null {
  const unit = isGap(belowHeader)
    ? UNIT_IN_NAME.exec(name)?.[1]
    : String(belowHeader)
        .replace(/^\s*[([]|[)\]]\s*$/g, "")
        .trim();
  return unit !== undefined && isKnownUnit(unit) ? unit : null;
}

/** The unit that stands beside every number of a column, as in `97%` or `74 kg`. */
export function sharedUnit(cells: readonly unknown[]): string | null {
  let shared: string | undefined;
  for (const cell of cells) {
    if (isGap(cell) || isMissingWord(cell, "numbers")) continue;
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

/** The number and the unit of a cell such as `74 kg`. */
export function splitKnownUnit(cell: string): [number: string, unit: string] | null {
  const match = NUMBER_AND_UNIT.exec(cell);
  return match && isKnownUnit(match[2]!) ? [match[1]!, match[2]!] : null;
}
