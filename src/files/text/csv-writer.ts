import type { Cell } from "../../formats/rows/flatten.js";
import { parseNumber } from "../../formats/values/number.js";

/** What a spreadsheet would run as a formula. */
const FORMULA = /^(?:\s*[=+@\uff1d\uff0b\uff0d\uff20-]|[\t\r])/;

function csvCell(cell: Cell, delimiter: string): string {
  if (typeof cell !== "string") return cell === null || Number.isNaN(cell) ? "" : String(cell);
  const isNumber = /\d/.test(cell) && parseNumber(cell) !== "not_a_number";
  const text = FORMULA.test(cell) && !isNumber && cell !== "-" ? `'${cell}` : cell;
  // Another locale's spreadsheet splits on another delimiter, which could put a formula at the start of a
  // cell.
  const needsQuotes = text.includes(delimiter) || /["\r\n;\t]|,\s*[=+@-]/.test(text);
  return needsQuotes ? `"${text.replaceAll('"', '""')}"` : text;
}

/** One row with its line end. Text that a spreadsheet would run gets an apostrophe before it, and so stays text. */
export function csvLine(cells: readonly Cell[], delimiter = ","): string {
  return `${cells.map((cell) => csvCell(cell, delimiter)).join(delimiter)}\n`;
}
