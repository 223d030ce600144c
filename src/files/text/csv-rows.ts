import { Unusable } from "../../facts/dead-letter.js";
import { broken, type Entry, type RowEntry, type TextRow } from "../entry.js";
import { type CsvLayout, isBlank } from "./csv-layout.js";
import { CsvSplitter } from "./csv-splitter.js";
import { cutNumberCells } from "./number-cells.js";
import { splitText } from "./split-text.js";

const HINTS: Readonly<Record<string, string>> = {
  ",": ". A value with a comma needs quotes",
  " ": ". The columns are separated by spaces, so a value with a space needs quotes",
};

/** A row of another width may have its values under the wrong names, so none of them is used. */
function checkWidth(row: TextRow, { columns, delimiter }: CsvLayout): Entry {
  const { cells } = row;
  if (cells.length === columns.length) return row;
  const unmatched = cells.length > columns.length ? cells.slice(columns.length) : columns.slice(cells.length);
  if (unmatched.every((cell) => cell.trim() === "")) {
    return { ...row, cells: columns.map((_, at) => cells[at] ?? "") };
  }
  const hint = cells.length > columns.length ? (HINTS[delimiter[0]!] ?? "") : "";
  const message = `The row has ${cells.length} cells where the header has ${columns.length}${hint}`;
  return broken(row.line, new Unusable("malformed", message), row.text);
}

/** A row from `cutNumberCells`. It has a number and the header's width, so it needs no further check. */
interface NumberRow extends RowEntry {
  readonly hasNumbers: true;
}

function numberRow(text: string, line: number, { columns, delimiter, header }: CsvLayout): NumberRow | null {
  const cells = text === header.text ? null : cutNumberCells(text, delimiter.charCodeAt(0), columns.length);
  return cells && { kind: "row", line, cells, text, hasNumbers: true };
}

/** The rows below the header, each as wide as it. */
export async function* readRows(
  chunks: AsyncIterable<string>,
  layout: CsvLayout,
  withNumbers = false,
): AsyncGenerator<Entry[], void> {
  const { header } = layout;
  const splitter = new CsvSplitter(
    layout.delimiter,
    withNumbers ? (text, line) => numberRow(text, line, layout) : undefined,
  );
  for await (const batch of splitText(chunks, splitter)) {
    const rows: Entry[] = [];
    for (const entry of batch) {
      if (entry.line <= header.line) continue;
      if (entry.kind !== "row" || "hasNumbers" in entry) rows.push(entry);
      // Files that were joined repeat their header.
      else if (!isBlank(entry) && entry.text !== header.text) rows.push(checkWidth(entry, layout));
    }
    yield rows;
  }
}
