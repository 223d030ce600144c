import { foldText } from "../../formats/names.js";
import { isGap } from "./gaps.js";
import { isSasZero } from "./sas-zero.js";

export interface LevelCount {
  /** The level's commonest spelling. */
  readonly name: string;
  readonly count: number;
}

/** A key that is the same for every spelling of a level, and null for a gap. Among words, `none` is an answer. */
function levelKey(cell: unknown, minusIsLevel: boolean): string | null {
  const key = foldText(String(cell));
  if (isGap(cell) && key !== "none" && !(minusIsLevel && key === "-")) return null;
  if (isSasZero(Number(key))) return "0";
  return /^-?\d+\.0+$/.test(key) ? String(Number(key)) : key;
}

/** On a scale of `-`, `+` and `++`, the minus is a result. */
function isPlusScale(spellings: readonly unknown[]): boolean {
  return spellings.some((spelling) => typeof spelling === "string" && /^\s*\++\s*$/.test(spelling));
}

function compareKeys(a: string, b: string): number {
  const [first, second] = [a, b].map((key) => key.replace(/\d+/g, (digits) => digits.padStart(20, "0")));
  return (first === second ? a < b : first! < second!) ? -1 : 1;
}

/** The levels in alphabetical order, with 2 before 10, so that the order of the rows does not matter. */
export function readLevels(cells: readonly unknown[]): LevelCount[] {
  const counts = new Map<unknown, number>();
  for (const cell of cells) counts.set(cell, (counts.get(cell) ?? 0) + 1);
  const minusIsLevel = isPlusScale([...counts.keys()]);
  const commonestFirst = [...counts].sort(([a, m], [b, n]) => n - m || (String(a) < String(b) ? -1 : 1));
  const levels = new Map<string, LevelCount>();
  for (const [cell, count] of commonestFirst) {
    const key = levelKey(cell, minusIsLevel);
    if (key === null) continue;
    const known = levels.get(key);
    const name = known?.name ?? (isSasZero(Number(cell)) ? "0" : String(cell).trim());
    levels.set(key, { name, count: (known?.count ?? 0) + count });
  }
  return [...levels].sort(([a], [b]) => compareKeys(a, b)).map(([, level]) => level);
}

/** Gives a cell's index among `levels`: NaN for a gap, and -1 for a level that is not there. */
export function levelFinder(levels: readonly string[]): (cell: unknown) => number {
  const minusIsLevel = isPlusScale(levels);
  const indexes = new Map<unknown, number>(levels.map((level, at) => [levelKey(level, minusIsLevel), at]));
  indexes.set(null, Number.NaN);
  return (cell) => indexes.get(cell) ?? indexes.get(levelKey(cell, minusIsLevel)) ?? -1;
}
