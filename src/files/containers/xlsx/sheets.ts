import readWorkbook from "read-excel-file/universal";
import { Unusable } from "../../../facts/dead-letter.js";
import type { Cell } from "../../../formats/rows/flatten.js";
import { LIMITS } from "../../../limits.js";
import { columnNumber, layoutOf, type SheetLayout, withDate1904AsDigit } from "./layout.js";
import { storedZip, unzip } from "./zip.js";

export interface Sheet extends SheetLayout {
  readonly name: string;
  /** The rows, starting at the sheet's first. All have the same width. */
  readonly rows: readonly (readonly unknown[])[];
}

const WORKBOOK_PARTS = /^xl\/(?!drawings|charts|pivot|theme|calcChain|externalLinks).*\.xml(?:\.rels)?$/;
/** A row, or a cell that has content. */
const ADDRESS =
  /<(?:\w+:)?(?:row\s[^<>]*?\br=["']([^"'<]*)|c\s[^<>]*?\br=["']([A-Z]*)([^"'<]*)[^<>]*(?<!\/)>)/g;
const ISO_DATE_CELL = /(<(?:\w+:)?c\s[^<>]*?\bt=["'])d(["'])/g;
const UNSAVED_FORMULA = /<\/f>(?:<v ?\/>|<v><\/v>)?<\/c>/;
const MOST_ROWS = 2 ** 20;
/** A date is stored as a fraction of days, and so is rounded to a whole second that lies this close. */
const ROUNDING_MS = 5;

/** The size of a sheet's rectangle. read-excel-file fills all of it, so one far cell could take all memory. */
function cellsSpanned(xml: string): number {
  let [rows, columns] = [0, 0];
  for (const [, rowAlone, letters = "", row] of xml.matchAll(ADDRESS)) {
    if (Number(rowAlone ?? row) > MOST_ROWS) return Infinity;
    if (row === undefined) continue;
    rows = Math.max(rows, Number(row));
    columns = Math.max(columns, columnNumber(letters));
  }
  return rows * columns;
}

/** A long whole number stays text: it may be an identifier. */
const exactNumber = (text: string): Cell =>
  /^\d{16,}$/.test(text) && !Number.isSafeInteger(Number(text)) ? text : Number(text);

/** A date has no zone in a workbook, so it is spelt as a local time. */
export function sheetCell(value: unknown): Cell {
  if (!(value instanceof Date)) return value as Cell;
  const wholeSecond = Math.round(value.getTime() / 1000) * 1000;
  const date = Math.abs(wholeSecond - value.getTime()) <= ROUNDING_MS ? new Date(wholeSecond) : value;
  return date.toJSON()?.replace(/(?:(?:T00:00:00)?\.000)?Z$/, "") ?? "unreadable";
}

async function parseSheets(zip: Buffer, onUnsavedFormula: () => void): Promise<Sheet[]> {
  const parts = unzip(zip, WORKBOOK_PARTS);
  if (!parts.has("xl/workbook.xml")) {
    if (zip.includes("opendocument.spreadsheet"))
      throw new Unusable("unsupported", "It is an OpenDocument spreadsheet. Save it as xlsx or CSV");
    throw new Unusable(
      "unsupported",
      "It is a zip archive, and no xlsx workbook. Unpack it, or save it as xlsx",
    );
  }
  let [cells, hasUnsaved] = [0, false];
  for (const [name, part] of parts) {
    const xml = part.toString("latin1");
    cells += cellsSpanned(xml);
    if (!(cells <= LIMITS.unpackedCells)) {
      throw new Unusable("too_large", `Its sheets span more than the limit of ${LIMITS.unpackedCells} cells`);
    }
    hasUnsaved ||= UNSAVED_FORMULA.test(xml);
    // read-excel-file would read an ISO date in the machine's zone, so such cells are retyped as text.
    if (xml.search(ISO_DATE_CELL) >= 0)
      parts.set(name, Buffer.from(xml.replace(ISO_DATE_CELL, "$1str$2"), "latin1"));
  }
  if (hasUnsaved) onUnsavedFormula();
  parts.set("xl/workbook.xml", withDate1904AsDigit(parts.get("xl/workbook.xml")!));
  const layouts = layoutOf(parts);
  const sheets = await readWorkbook(storedZip(parts), { parseNumber: exactNumber, trim: false });
  return sheets.map(({ sheet, data }, at) => ({ name: sheet, rows: data, ...layouts[at]! }));
}

/** Every sheet of an xlsx workbook. It throws only `Unusable`. */
export function readSheets(zip: Buffer, onUnsavedFormula: () => void): Promise<Sheet[]> {
  return parseSheets(zip, onUnsavedFormula).catch((error: unknown) => {
    throw error instanceof Unusable
      ? error
      : new Unusable("malformed", "It is a workbook or a zip archive that is damaged or cut short");
  });
}
