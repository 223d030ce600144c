import { foldName } from "../../formats/names.js";
import { isMissing } from "../../formats/values/missing.js";
import { parseNumber } from "../../formats/values/number.js";
import type { RowEntry } from "../entry.js";
import { CsvSplitter } from "./csv-splitter.js";

export interface CsvLayout {
  readonly delimiter: string;
  readonly header: RowEntry;
  /** Trimmed. A column with no name has an empty one. */
  readonly columns: readonly string[];
  /** Whether anything but blank lines and a `sep=` line stands above the header. */
  readonly hasTitle: boolean;
}

const DELIMITERS = [",", "\t", ";", "|"];
const SAMPLE_ROWS = 200;
const SEP_LINE = /^\s*"?sep=(.)/i;
const FENCE = /^```\w*\s*$/;

const filled = (row: RowEntry): string[] => row.cells.filter((cell) => cell.trim() !== "");
const isNumber = (cell: string): boolean => parseNumber(cell) !== "not_a_number";

/** An empty row, bare separators, the end-of-file mark of DOS, or the fence of text pasted from a chat. */
export function isBlank({ cells, text }: RowEntry): boolean {
  if (cells.length === 1) return FENCE.test(text) || text === "\x1a" || cells[0]!.trim() === "";
  return cells.every((cell) => cell.trim() === "");
}

function sampleRows(text: string, delimiter: string, isWhole: boolean): RowEntry[] {
  const rows: RowEntry[] = [];
  for (const entry of new CsvSplitter(delimiter).cut(text, isWhole)) {
    if (entry.kind !== "row" || isBlank(entry) || SEP_LINE.test(entry.text)) continue;
    if (rows.push(entry) === SAMPLE_ROWS) break;
  }
  return rows;
}

function commonestWidth(rows: readonly RowEntry[]): { width: number; count: number } {
  const counts = new Map<number, number>();
  for (const { cells } of rows) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  const widths = [...counts].filter(([width]) => width > 1).sort((a, b) => b[1] - a[1] || b[0] - a[0]);
  return { width: widths[0]?.[0] ?? 1, count: widths[0]?.[1] ?? 0 };
}

/** The fullest row above the numbers. Titles, group names and units all leave more cells empty. */
function headerByShape(rows: readonly RowEntry[], width: number): number {
  const isComment = (row: RowEntry): boolean => row.text.startsWith("#") && row.cells.length !== width;
  const sizes = rows.map((row) =>
    isComment(row) ? 0 : filled(row).filter((cell) => !isMissing(cell)).length,
  );
  const most = Math.max(...sizes.filter((_, at) => rows[at]!.cells.length === width));
  const firstWide = Math.max(
    sizes.findIndex((size) => size > most / 2),
    0,
  );
  const hasNumbers = rows.map((row) => row.cells.some(isNumber));
  const body = hasNumbers.findIndex((has, at) => at > firstWide && has && (hasNumbers[at + 1] ?? true));
  if (width === 1 || body === -1) return firstWide;
  const above = sizes.slice(0, body).map((size, at) => (hasNumbers[at] && at > firstWide ? 0 : size));
  return above.indexOf(Math.max(...above));
}

/** R's write.table quotes its header, and gives the row names no cell in it. */
function hasRowNames(header: RowEntry, below: readonly RowEntry[]): boolean {
  const fits = ({ cells, text }: RowEntry): boolean =>
    cells.length === header.cells.length + 1 && text[0] === '"';
  return header.text[0] === '"' && below.every(fits) && below.some(({ cells }) => cells.at(-1) !== "");
}

/**
 * Finds the delimiter and the header in a file's opening text. `expected` holds names that the header
 * is likely to have. Null if there is no row.
 */
export function findLayout(text: string, isWhole: boolean, expected: readonly string[]): CsvLayout | null {
  const names = new Set(expected.map(foldName));
  const declared = SEP_LINE.exec(text)?.[1];
  const candidates = (declared ? [declared] : DELIMITERS).flatMap((delimiter) => {
    const rows = sampleRows(text, delimiter, isWhole);
    if (rows.length === 0) return [];
    const { width, count } = commonestWidth(rows);
    const hits = rows.map((row) => new Set(row.cells.map(foldName).filter((name) => names.has(name))).size);
    const best = Math.max(...hits);
    // One expected name may be a title's, or a result's code.
    const at = best >= 2 ? hits.indexOf(best) : headerByShape(rows, width);
    const header = rows[at]!;
    // Decimal commas split rows evenly too, but they do not split the header.
    const fits = Math.abs(header.cells.length - width) <= 1 && width > 1 && !filled(header).some(isNumber);
    return { delimiter, rows, at, rank: [best >= 2 ? best : 0, Number(fits), count, width] };
  });
  candidates.sort((a, b) => b.rank.map((score, at) => score - a.rank[at]!).find(Boolean) ?? 0);
  if (!candidates[0]) return null;
  const { delimiter, rows, at } = candidates[0];
  const header = rows[at]!;
  const columns = header.cells.map((cell) => cell.trim());
  if (hasRowNames(header, rows.slice(at + 1))) columns.unshift("");
  return { delimiter, header, columns, hasTitle: at > 0 };
}
