import { foldName } from "../../formats/names.js";
import { isMissing } from "../../formats/values/missing.js";
import { parseNumber } from "../../formats/values/number.js";
import type { TextRow } from "../entry.js";

/** The header is sought among this many rows that are not empty. */
export const HEADER_SAMPLE_ROWS = 200;

export const isNumberText = (cell: string): boolean => parseNumber(cell) !== "not_a_number";

/**
 * Guesses the header as the fullest row above the numbers. Titles, group names and units all leave more cells
 * empty.
 */
function headerByShape(rows: readonly TextRow[], width: number): number {
  const isComment = (row: TextRow): boolean => row.text.startsWith("#") && row.cells.length !== width;
  const sizes = rows.map((row) => (isComment(row) ? 0 : row.cells.filter((cell) => !isMissing(cell)).length));
  const most = Math.max(...sizes.filter((_, at) => rows[at]!.cells.length === width));
  const firstWide = Math.max(
    sizes.findIndex((size) => size > most / 2),
    0,
  );
  const hasNumbers = rows.map((row) => row.cells.some(isNumberText));
  const body = hasNumbers.findIndex((has, at) => at > firstWide && has && (hasNumbers[at + 1] ?? true));
  if (width === 1 || body === -1) return firstWide;
  const above = sizes.slice(0, body).map((size, at) => (hasNumbers[at] && at > firstWide ? 0 : size));
  return above.indexOf(Math.max(...above));
}

/**
 * Finds which of a table's first rows is its header. `hits` is the number of expected names by which it was
 * found.
 */
export function findHeader(
  rows: readonly TextRow[],
  width: number,
  expected: readonly string[],
): { at: number; hits: number } {
  const names = new Set(expected.map(foldName));
  // Folding is slow, and most cells are numbers.
  const hasWords = (text: string): boolean => /[^\d\s.,;-]/.test(text);
  const mayMatch = (row: TextRow): boolean => hasWords(row.text) || !expected.every(hasWords);
  const hits = rows.map((row) =>
    mayMatch(row) ? new Set(row.cells.map(foldName).filter((name) => names.has(name))).size : 0,
  );
  const best = Math.max(...hits);
  // A single expected name proves nothing, as it may be in a title or be a result's code.
  return best >= 2 ? { at: hits.indexOf(best), hits: best } : { at: headerByShape(rows, width), hits: 0 };
}

export const titleNotice = (path: string, header: TextRow): string =>
  `${path}: line ${header.line} is the header; what is above it is not read`;
