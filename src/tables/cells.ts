import { foldText } from "../formats/names.js";
import { isMissing } from "../formats/values/missing.js";
import { type DecimalMark, type NumberProblem, parseNumber } from "../formats/values/number.js";
import { sharedUnit, withoutUnit } from "./shared-unit.js";

/** A table as a file or a program gave it. Each row is as wide as `columns`. */
export interface RawTable {
  readonly columns: readonly string[];
  readonly rows: readonly (readonly unknown[])[];
}

export interface RawColumn {
  readonly name: string;
  readonly numbers: Numbers;
  /** Gathered on demand, as a numeric column has no more need of them. */
  cells(): unknown[];
}

/** A column read as numbers, with NaN for every cell that is missing or unusable. */
export interface Numbers {
  readonly values: Float64Array;
  readonly usable: number;
  /** Usable cells such as `<0.2`, which stand for their bound. */
  readonly censored: number;
  readonly ambiguous: number;
  readonly unreadable: number;
  /** What every cell had beside its number, such as `%`. */
  readonly unit: string | null;
}

export interface Level {
  /** Its commonest spelling. */
  readonly name: string;
  readonly count: number;
}

const COMPARATOR = /^\s*(?:[<>＜＞]=?|[≤≥])/;

function readNumber(cell: unknown, decimal: DecimalMark): number | NumberProblem {
  let value: number | NumberProblem = "not_a_number";
  if (typeof cell === "string") value = cell === "" ? Number.NaN : parseNumber(cell, decimal);
  else if (typeof cell === "number" || typeof cell === "bigint") value = Number(cell);
  if (typeof value === "number") return Math.abs(value) === Infinity ? "not_a_number" : value;
  return isMissing(cell) ? Number.NaN : value;
}

/** Reads row by row, which is how the cells lie in memory: by column it takes twice as long. */
function readNumbers(rows: RawTable["rows"], width: number, decimal: DecimalMark): Numbers[] {
  const all = Array.from({ length: width }, () => {
    const counts = { usable: 0, censored: 0, ambiguous: 0, unreadable: 0 };
    return { values: new Float64Array(rows.length), unit: null, ...counts };
  });
  for (let i = 0; i < rows.length; i++) {
    for (let j = 0; j < all.length; j++) {
      const numbers = all[j]!;
      const cell = rows[i]![j];
      let value = readNumber(cell, decimal);
      if (value === "not_a_number" && typeof cell === "string" && COMPARATOR.test(cell)) {
        const bound = readNumber(cell.replace(COMPARATOR, ""), decimal);
        if (!Number.isNaN(bound)) value = bound;
        if (typeof value === "number") numbers.censored++;
      }
      if (value === "ambiguous_number") numbers.ambiguous++;
      else if (value === "not_a_number") numbers.unreadable++;
      else if (!Number.isNaN(value)) numbers.usable++;
      numbers.values[i] = typeof value === "number" ? value : Number.NaN;
    }
  }
  return all;
}

/** One column's cells, any of which may have `unit` beside its number. */
export function readNumbersIn(unit: string | null, cells: readonly unknown[], decimal: DecimalMark): Numbers {
  const rows = cells.map((cell) => [withoutUnit(cell, unit)]);
  return { ...readNumbers(rows, 1, decimal)[0]!, unit };
}

export function readColumns({ columns, rows }: RawTable, decimal: DecimalMark): RawColumn[] {
  return readNumbers(rows, columns.length, decimal).map((plain, j) => {
    const cells = (): unknown[] => rows.map((row) => row[j]);
    const unit = plain.usable === 0 ? sharedUnit(cells()) : null;
    return {
      name: columns[j]!,
      numbers: unit === null ? plain : readNumbersIn(unit, cells(), decimal),
      cells,
    };
  });
}

/** The least and the greatest of the values that are not NaN. */
export function rangeOf(values: Float64Array): [number, number] {
  let [least, greatest] = [Infinity, -Infinity];
  for (let i = 0; i < values.length; i++) {
    if (values[i]! < least) least = values[i]!;
    if (values[i]! > greatest) greatest = values[i]!;
  }
  return [least, greatest];
}

/** The same for every spelling of a level, and null for a gap. Among words, `none` is an answer. */
function levelKey(cell: unknown, minusIsLevel: boolean): string | null {
  const key = foldText(String(cell));
  if (isMissing(cell) && key !== "none" && !(minusIsLevel && key === "-")) return null;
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
export function readLevels(cells: readonly unknown[]): Level[] {
  const counts = new Map<unknown, number>();
  for (const cell of cells) counts.set(cell, (counts.get(cell) ?? 0) + 1);
  const minusIsLevel = isPlusScale([...counts.keys()]);
  const commonestFirst = [...counts].sort(([a, m], [b, n]) => n - m || (String(a) < String(b) ? -1 : 1));
  const levels = new Map<string, Level>();
  for (const [cell, count] of commonestFirst) {
    const key = levelKey(cell, minusIsLevel);
    if (key === null) continue;
    const known = levels.get(key);
    levels.set(key, { name: known?.name ?? String(cell).trim(), count: (known?.count ?? 0) + count });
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
