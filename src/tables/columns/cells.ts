import { foldText } from "../../formats/names.js";
import { type DecimalMark, type NumberProblem, parseNumber } from "../../formats/values/number.js";
import { daysIn, holdsDurations } from "./durations.js";
import { isGap, isMissingWord } from "./gaps.js";
import { plainDecimal } from "./plain-decimal.js";
import { isSasZero } from "./sas-zero.js";
import { sharedUnit, statedUnit, withoutUnit } from "./units.js";

/** A table as a file or a program gave it. Each row is as wide as `columns`. */
export interface RawTable {
  readonly columns: readonly string[];
  readonly rows: readonly (readonly unknown[])[];
  /** Each column's unit, from a row of units below the header. */
  readonly units?: readonly unknown[] | undefined;
  /** Of a table that was read from a folder: each file's name, and the index of its first row. */
  readonly files?: readonly { readonly name: string; readonly start: number }[] | undefined;
}

export interface RawColumn {
  readonly name: string;
  readonly numbers: Numbers;
  readonly decimal: DecimalMark;
  /** The unit that stands beside its numbers, in its name, or below the header. */
  readonly unit: string | null;
  cellAt(row: number): unknown;
  /** Copies the column's cells out of the rows, so call it only where `numbers` is not enough. */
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
  /** Unreadable cells such as `unknown`, which say that there is no value. */
  readonly missingWords: number;
  /** Usable cells that start with a needless zero, as `007` does. */
  readonly zeroPadded: number;
  /** The unit that every cell had beside its number, such as `%`. */
  readonly unit: string | null;
}

const DAYS = "d";
const COMPARATOR = /^\s*(?:[<>＜＞]=?|[≤≥])/;

export function readNumber(cell: unknown, decimal: DecimalMark): number | NumberProblem {
  let value: number | NumberProblem = "not_a_number";
  if (typeof cell === "string") value = cell === "" ? Number.NaN : parseNumber(cell, decimal);
  else if (typeof cell === "number" || typeof cell === "bigint") value = Number(cell);
  if (typeof value === "number" && isSasZero(value)) return 0;
  if (typeof value === "number") return Math.abs(value) === Infinity ? "not_a_number" : value;
  return isGap(cell) ? Number.NaN : value;
}

/** Reads row by row, which is how the cells lie in memory: by column it takes twice as long. */
function readNumbers(rows: RawTable["rows"], width: number, decimal: DecimalMark): Numbers[] {
  const all = Array.from({ length: width }, () => {
    const counts = { usable: 0, censored: 0, ambiguous: 0, unreadable: 0, missingWords: 0, zeroPadded: 0 };
    return { values: new Float64Array(rows.length), unit: null, ...counts };
  });
  const hasPoints = decimal === "point" || decimal === undefined;
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i]!;
    for (let j = 0; j < all.length; j++) {
      const numbers = all[j]!;
      const cell = row[j];
      if (typeof cell === "number" && Math.abs(cell) !== Infinity) {
        numbers.values[i] = isSasZero(cell) ? 0 : cell;
        numbers.usable += Number(!Number.isNaN(cell));
        continue;
      }
      const plain = hasPoints && typeof cell === "string" ? plainDecimal(cell) : Number.NaN;
      if (cell === "" || !Number.isNaN(plain)) {
        numbers.values[i] = plain;
        if (cell !== "") numbers.usable++;
        if (plain >= 1 && (cell as string)[0] === "0") numbers.zeroPadded++;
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
      if (value === "not_a_number" && isMissingWord(cell, "numbers")) numbers.missingWords++;
      numbers.values[i] = typeof value === "number" ? value : Number.NaN;
    }
  }
  return all;
}

/** One column's cells, any of which may have `unit` beside its number. */
export function readNumbersIn(unit: string | null, cells: readonly unknown[], decimal: DecimalMark): Numbers {
  const rows = cells.map((cell) => [(unit === DAYS ? daysIn(cell) : null) ?? withoutUnit(cell, unit)]);
  return { ...readNumbers(rows, 1, decimal)[0]!, unit };
}

export function readColumns({ columns, rows, units }: RawTable, decimal: DecimalMark): RawColumn[] {
  return readNumbers(rows, columns.length, decimal).map((plain, j) => {
    const cells = (): unknown[] => rows.map((row) => row[j]);
    const unit = plain.usable === 0 ? (sharedUnit(cells()) ?? (holdsDurations(cells()) ? DAYS : null)) : null;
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

/** Makes a test for cells that are one of these codes. `-99` also matches `-99.0`, and `Unknown` also `unknown`. */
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
