import type { TextRow } from "../entry.js";
import { CsvSplitter } from "./csv-splitter.js";
import { findHeader, HEADER_SAMPLE_ROWS, isNumberText } from "./header.js";
import { ALIGNED } from "./spaces.js";

export interface CsvLayout {
  readonly delimiter: string;
  readonly header: TextRow;
  /** The header's names, trimmed. A column with no name has an empty one. */
  readonly columns: readonly string[];
  /** Whether anything but blank lines and a `sep=` line stands above the header. */
  readonly hasTitle: boolean;
}

const DELIMITERS = [",", "\t", ";", "|"];
const SEP_LINE = /^\s*"?sep=(.)/i;
const FENCE = /^```\w*\s*$/;

/** Whether a row is empty, bare separators, the end-of-file mark of DOS, or the fence of text pasted from a chat. */
export function isBlank({ cells, text }: TextRow): boolean {
  if (cells.length === 1) return FENCE.test(text) || text === "\x1a" || cells[0]!.trim() === "";
  return cells.every((cell) => cell.trim() === "");
}

function sampleRows(text: string, delimiter: string, isWhole: boolean): TextRow[] {
  const rows: TextRow[] = [];
  for (const entry of new CsvSplitter(delimiter).cut(text, isWhole)) {
    if (entry.kind !== "row" || isBlank(entry) || SEP_LINE.test(entry.text)) continue;
    if (rows.push(entry) === HEADER_SAMPLE_ROWS) break;
  }
  return rows;
}

function commonestWidth(rows: readonly TextRow[]): { width: number; count: number } {
  const counts = new Map<number, number>();
  for (const { cells } of rows) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  const widths = [...counts].filter(([width]) => width > 1).sort((a, b) => b[1] - a[1] || b[0] - a[0]);
  return { width: widths[0]?.[0] ?? 1, count: widths[0]?.[1] ?? 0 };
}

/** R's write.table quotes its header, and gives the row names no cell in it. */
function hasRowNames(header: TextRow, below: readonly TextRow[]): boolean {
  const fits = ({ cells, text }: TextRow): boolean =>
    cells.length === header.cells.length + 1 && text[0] === '"';
  return header.text[0] === '"' && below.every(fits) && below.some(({ cells }) => cells.at(-1) !== "");
}

interface LayoutGuess {
  readonly delimiter: string;
  readonly rows: readonly TextRow[];
  /** Which of the rows is the header. */
  readonly at: number;
  readonly isLikely: boolean;
  readonly rank: readonly number[];
}

function bestOf(
  delimiters: readonly string[],
  text: string,
  isWhole: boolean,
  expected: readonly string[],
): LayoutGuess | undefined {
  const candidates = delimiters.flatMap((delimiter): LayoutGuess | [] => {
    const rows = sampleRows(text, delimiter, isWhole);
    if (rows.length === 0) return [];
    const { width, count } = commonestWidth(rows);
    const { at, hits } = findHeader(rows, width, expected);
    const { cells } = rows[at]!;
    // Decimal commas split rows evenly too, but they do not split the header.
    const fits = Math.abs(cells.length - width) <= 1 && width > 1 && !cells.some(isNumberText);
    const isLikely = hits > 0 || (fits && cells.length > 1 && count >= rows.length / 2);
    return { delimiter, rows, at, isLikely, rank: [hits, Number(fits), count, width] };
  });
  return candidates.sort((a, b) => b.rank.map((score, at) => score - a.rank[at]!).find(Boolean) ?? 0)[0];
}

/**
 * Finds the delimiter and the header in a file's opening text. `expected` holds names that the header
 * is likely to have. Null if there is no row.
 */
export function findLayout(text: string, isWhole: boolean, expected: readonly string[]): CsvLayout | null {
  const declared = SEP_LINE.exec(text)?.[1];
  const usual = bestOf(declared ? [declared] : DELIMITERS, text, isWhole, expected);
  if (!usual) return null;
  // Names, times and notes all hold spaces, so these separate columns only where nothing else does.
  const spaced = declared || usual.isLikely ? undefined : bestOf([" ", ALIGNED], text, isWhole, expected);
  const isSpaced = spaced?.isLikely && !spaced.rows[spaced.at]!.text.replace(/"[^"]*"/g, "").match(/[,;\t|]/);
  const { delimiter, rows, at } = spaced && isSpaced ? spaced : usual;
  const header = rows[at]!;
  const columns = header.cells.map((cell) => cell.trim());
  if (hasRowNames(header, rows.slice(at + 1))) columns.unshift("");
  return { delimiter, header, columns, hasTitle: at > 0 };
}
