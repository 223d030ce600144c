import { foldText } from "../../formats/names.js";
import { type DecimalMark, type NumberProblem, parseNumber } from "../../formats/values/number.js";
import { isGap } from "./gaps.js";
import { plainDecimal } from "./plain-decimal.js";
import { sharedUnit, statedUnit, withoutUnit } from "./units.js";

/** A table as a file or a program gave it. Each row is as wide as `columns`. */
export interface RawTable {
  readonly columns: readonly string[];
  readonly rows: readonly (readonly unknown[])[];
  /** From a row of units below the header. */
  readonly units?: readonly unknown[] | undefined;
}

export interface RawColumn {
  readonly name: string;
  readonly numbers: Numbers;
  readonly decimal: DecimalMark;
  /** Beside its numbers, in its name, or below the header. */
  readonly unit: string | null;
  cellAt(row: number): unknown;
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

const COMPARATOR = /^\s*(?:[<>＜＞]=?|[≤≥])/;

export function readNumber(cell: unknown, decimal: DecimalMark): number | NumberProblem {
  let value: number | NumberProblem = "not_a_number";
  if (typeof cell === "string") value = cell === "" ? Number.NaN : parseNumber(cell, decimal);
  else if (typeof cell === "number" || typeof cell === "bigint") value = Number(cell);
  if (typeof value === "number") return Math.abs(value) === Infinity ? "not_a_number" : value;
  return isGap(cell) ? Number.NaN : value;
}

/** Reads row by row, which is how the cells lie in memory: by column it takes twice as long. */
function readNumbers(rows: RawTable["rows"], width: number, decimal: DecimalMark): Numbers[] {
  const all = Array.from({ length: width }, () => {
    const counts = { usable: 0, censored: 0, ambiguous: 0, unreadable: 0 };
    return { values: new Float64Array(rows.length), unit: null, ...counts };
  });
  const hasPoints = decimal === "point" || decimal === undefined;
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i]!;
    for (let j = 0; j < all.length; j++) {
      const numbers = all[j]!;
      const cell = row[j];
      if (typeof cell === "number" && Math.abs(cell) !== Infinity) {
        numbers.values[i] = cell;
        numbers.usable += Number(!Number.isNaN(cell));
        continue;
      }
      const plain = hasPoints && typeof cell === "string" ? plainDecimal(cell) : Number.NaN;
      if (cell === "" || !Number.isNaN(plain)) {
        numbers.values[i] = plain;
        if (cell !== "") numbers.usable++;
        continue;
      }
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

export function readColumns({ columns, rows, units }: RawTable, decimal: DecimalMark): RawColumn[] {
  return readNumbers(rows, columns.length, decimal).map((plain, j) => {
    const cells = (): unknown[] => rows.map((row) => row[j]);
    const unit = plain.usable === 0 ? sharedUnit(cells()) : null;
    return {
      name: columns[j]!,
      decimal,
      unit: unit ?? statedUnit(columns[j]!, units?.[j]),
      numbers: unit === null ? plain : readNumbersIn(unit, cells(), decimal),
      cellAt: (row) => rows[row]![j],
      cells,
    };
  });
}

/** The column with a gap in place of each of these codes, which may be numbers or words. */
export function withoutCodes(column: RawColumn, codes: readonly unknown[]): RawColumn {
  if (codes.length === 0) return column;
  const { name, numbers, decimal, unit } = column;
  const isCode = codeMatcher(codes);
  const cells = column.cells();
  const rows = cells.map((cell, i) => [isCode(cell, numbers.values[i]!) ? null : cell]);
  return readColumns({ columns: [name], rows, units: [unit] }, decimal)[0]!;
}

/** `-99` also matches `-99.0`, and `Unknown` also `unknown`. */
export function codeMatcher(codes: readonly unknown[]): (cell: unknown, value: number) => boolean {
  const values = new Set(codes.map((code) => readNumber(code, "point")).filter(Number.isFinite));
  const words = new Set(codes.map((code) => foldText(String(code))));
  return (cell, value) => (Number.isNaN(value) ? words.has(foldText(String(cell))) : values.has(value));
}

export function firstFraction(values: Float64Array): number {
  for (let i = 0; i < values.length; i++) if (Math.floor(values[i]!) < values[i]!) return i;
  return -1;
}

export const hasFractions = (values: Float64Array): boolean => firstFraction(values) >= 0;
