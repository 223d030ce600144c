import { basename } from "node:path";
import { SprimeError } from "../errors.js";
import { Unusable } from "../facts/dead-letter.js";
import type { Conventions } from "../formats/conventions.js";
import { type Cell, flattenRow } from "../formats/rows/flatten.js";
import { isMissing } from "../formats/values/missing.js";
import { type DecimalMark, parseNumber } from "../formats/values/number.js";
import { LIMITS } from "../limits.js";
import type { Entry } from "./entry.js";
import { type OpenOptions, openFile } from "./open-file.js";
import { FileSurvey } from "./survey.js";
import { asWritten } from "./text/number-cells.js";

export type { Cell };

/** A row that is not among a table's `rows`. */
export interface SkippedRow {
  readonly line: number;
  readonly message: string;
  /** The index of the row that follows it. Null for a row of units or totals, which is no patient's. */
  before: number | null;
}

export interface Table {
  /** The header's names, trimmed. A name may be empty, or come twice. */
  readonly columns: string[];
  /** Each row is as wide as `columns`. `asWritten` gives the exact text of a CSV file's cell. */
  readonly rows: Cell[][];
  /** Where each row is in the file. */
  readonly lines: number[];
  /** The delimiter of a CSV file, and otherwise null. */
  readonly delimiter: string | null;
  /** The decimal mark and date order that the file shows, for `parseNumber` and `TimeReader`. */
  readonly conventions: Conventions;
  /** The row of units below the header, if there is one. */
  units?: Cell[];
  /** For a folder: each file's name, and the index of its first row. */
  readonly files?: { readonly name: string; start: number }[];
  readonly skipped: SkippedRow[];
  /** What the user should know of how the file was read. */
  readonly notices: string[];
}

export interface TableOptions extends Pick<OpenOptions, "expected"> {
  /** Reading stops after this many rows. */
  readonly maxRows?: number;
  /** The decimal mark, if the user has named it. */
  readonly decimal?: DecimalMark;
}

/** A part needs this many rows to tell a row of units from the rows below it. */
const FEWEST_ROWS_IN_PART = 50;
const CELLS_WORTH_CHECKING = 1_000_000;
const FULLEST_HEAP = 0.65;
const TOTALS = /^(?:grand )?(?:totals?|sum|summe|gesamt|mean|average)\W*$/i;

const isText = (cell: Cell | undefined): boolean =>
  typeof cell === "string" && !isMissing(cell) && parseNumber(cell) === "not_a_number";

const isDash = (cell: Cell): boolean => String(cell).trim() === "-";

/** Takes out a row of units below the header and a row of totals at the foot, which are no patients. */
function dropUnitsAndTotals(table: Table, isFirst: boolean, isLast: boolean): void {
  const { rows, lines, skipped } = table;
  const drop = (at: number, what: string): void => {
    rows.splice(at, 1);
    for (const row of skipped) if (row.before !== null && row.before > at) row.before--;
    for (const file of table.files ?? []) if (file.start > at) file.start--;
    skipped.push({ line: lines.splice(at, 1)[0]!, message: `The row holds ${what}`, before: null });
  };
  const label = rows.at(-1)?.findIndex((cell) => !isMissing(cell)) ?? -1;
  const isTotal = (row: Cell[]): boolean => TOTALS.test(String(row[label]).trim());
  if (isLast && label !== -1 && isTotal(rows.at(-1)!) && rows.findIndex(isTotal) === rows.length - 1)
    drop(rows.length - 1, "totals");
  const [first, ...below] = rows.slice(0, 50);
  if (!isFirst || !first || below.length === 0) return;
  const isNumeric = (at: number): boolean =>
    below.some((row) => !isMissing(row[at])) && !below.some((row) => isText(row[at]));
  const aboveNumbers = first.filter((cell, at) => isNumeric(at) && !isMissing(cell));
  // A dash stands for "no unit" only in a table that does not use it for a gap.
  const isDashes = first.some(isDash) && first.every(isMissing) && !below.some((row) => row.some(isDash));
  if (!isDashes && !(aboveNumbers.length > 0 && aboveNumbers.every(isText))) return;
  table.units = first;
  drop(0, "units");
}

/** Turns fractions back into text, for a file in which the point of `7.405` may mark thousands. */
function respellFractions(rows: readonly Cell[][]): void {
  for (const row of rows) {
    for (let at = 0; at < row.length; at++) {
      const cell = row[at]!;
      if (typeof cell === "number" && Math.floor(cell) < cell) row[at] = asWritten(cell);
    }
  }
}

/** The decimal mark and date order that the table would show without these columns. */
export function conventionsWithout(table: Table, columns: readonly number[]): Conventions {
  const survey = new FileSurvey(table, null);
  for (const row of table.rows) {
    const cells = row.map((cell, at) => (typeof cell === "string" && !columns.includes(at) ? cell : ""));
    survey.add([{ kind: "row", line: 0, cells, text: "" }], "quick");
  }
  return survey.settle({ decimal: undefined, dateOrder: undefined });
}

/** Refuses a table before it fills the heap, which would end the process with no useful message. */
async function checkMemory(path: string, { rows, columns }: Table): Promise<void> {
  if (rows.length * columns.length < CELLS_WORTH_CHECKING) return;
  const heap = (await import("node:v8")).getHeapStatistics();
  if (heap.used_heap_size < FULLEST_HEAP * heap.heap_size_limit) return;
  throw new SprimeError(
    `${path} is too large for Node's memory. Use fewer rows or columns, or raise NODE_OPTIONS=--max-old-space-size`,
  );
}

/** A whole file or folder as rows and columns. Nested fields become columns such as `labs.na`. */
export async function readTable(path: string, options: TableOptions = {}): Promise<Table> {
  return (await readTableParts(path, options, Infinity).next()).value!;
}

/**
 * Reads a table of any length in parts of about `partCells` cells. There is always a first part. Each has the
 * columns, units and conventions that the file has shown so far, and only its own rows, skipped rows and
 * notices.
 */
export async function* readTableParts(
  path: string,
  { expected = [], maxRows = Infinity, decimal }: TableOptions,
  partCells: number,
): AsyncGenerator<Table, undefined> {
  const notices: string[] = [];
  const rows: Cell[][] = [];
  const files: Table["files"] = [];
  const file = await openFile(path, {
    expected,
    withNumbers: true,
    onFile: (one) => files.push({ name: basename(one), start: rows.length }),
    onNotice: (notice) => notices.push(notice),
  });
  if (file.kind === "hl7")
    throw new SprimeError(`${path} is HL7 v2, where a table is needed. Use init and replay`);
  if (file.kind === "empty") throw new SprimeError(`${path} is empty`);
  if (file.columns.length > LIMITS.tableColumns)
    throw new SprimeError(`${path} has more columns than the limit, which is ${LIMITS.tableColumns}`);
  const { delimiter } = file;
  const conventions = { decimal: undefined, dateOrder: undefined };
  const table: Table = {
    columns: [...file.columns],
    rows,
    lines: [],
    delimiter,
    conventions,
    skipped: [],
    notices,
  };
  const places = new Map<string, number>();
  const fromText: Cell[][] = [];

  const cellsOf = (entry: Entry): Cell[] => {
    if (entry.kind === "row" && entry.text !== null) fromText.push(entry.cells);
    if (entry.kind === "row") return entry.cells;
    if (entry.kind === "broken") throw entry.problem;
    const cells: Cell[] = [];
    for (const [name, cell] of flattenRow(entry.kind === "data" ? entry.data : null)) {
      if (!places.has(name)) places.set(name, table.columns.push(name) - 1);
      cells[places.get(name)!] = cell;
    }
    if (places.size > LIMITS.tableColumns)
      throw new SprimeError(`${path} has over ${LIMITS.tableColumns} fields`);
    return cells;
  };
  const survey = new FileSurvey(file, null);
  let isFirst = true;
  const takePart = (isLast: boolean): Table => {
    const part: Table = {
      ...table,
      columns: [...table.columns],
      rows: table.rows.splice(0),
      files: files.splice(0),
      lines: table.lines.splice(0),
      conventions: survey.settle(conventions),
      skipped: table.skipped.splice(0),
      notices: notices.splice(0),
    };
    const texts = fromText.splice(0);
    if ((decimal ?? part.conventions.decimal) !== "point") respellFractions(texts);
    if (file.kind === "table") dropUnitsAndTotals(part, isFirst, isLast);
    else
      for (const [at, row] of part.rows.entries()) part.rows[at] = part.columns.map((_, k) => row[k] ?? null);
    if (part.units) table.units = part.units;
    isFirst = false;
    return part;
  };
  for await (const batch of file.batches) {
    // A part ends only once more entries have come, so that the last row of all is in the last part.
    const isFull = table.rows.length >= Math.max(FEWEST_ROWS_IN_PART, partCells / table.columns.length);
    if (isFull && batch.length > 0) yield takePart(false);
    survey.add(batch, "quick");
    for (const entry of batch.slice(0, maxRows - table.rows.length)) {
      try {
        table.rows.push(cellsOf(entry));
        table.lines.push(entry.line);
      } catch (error) {
        if (!(error instanceof Unusable)) throw error;
        table.skipped.push({ line: entry.line, message: error.message, before: table.rows.length });
      }
    }
    if (table.rows.length >= maxRows) break;
    await checkMemory(path, table);
  }
  yield takePart(true);
}
