import { Unusable } from "../../../facts/dead-letter.js";
import { plural } from "../../../plural.js";
import { type Chunks, wholeFile } from "../../bytes.js";
import type { Entry, FileContent, OpenOptions, TextRow } from "../../entry.js";
import { findHeader, HEADER_SAMPLE_ROWS, titleNotice } from "../../text/header.js";
import { BATCH_ENTRIES } from "../../text/split-text.js";
import { withMergesFilled } from "./layout.js";
import { readSheets, type Sheet, sheetCell } from "./sheets.js";

interface SheetTable {
  readonly sheet: Sheet;
  readonly header: TextRow;
  readonly hasTitle: boolean;
  /**
   * The score by which a sheet is chosen: the count of expected names in its header, plus 1 if it is a table
   * at all.
   */
  readonly rank: number;
}

const isEmpty = (cell: unknown): boolean => cell === null || (typeof cell === "string" && cell.trim() === "");

function tableIn(sheet: Sheet, expected: readonly string[]): SheetTable | [] {
  const sample: TextRow[] = [];
  for (let at = 0; at < sheet.rows.length && sample.length < HEADER_SAMPLE_ROWS; at++) {
    if (sheet.rows[at]!.every(isEmpty)) continue;
    const cells = sheet.rows[at]!.map((value) => String(sheetCell(value) ?? "").trim());
    sample.push({ kind: "row", line: at + 1, cells, text: "" });
  }
  if (sample.length === 0) return [];
  const { at, hits } = findHeader(sample, sample[0]!.cells.length, expected);
  const header = sample[at]!;
  const isTable = header.cells.filter(Boolean).length > 1 && at < sample.length - 1;
  return { sheet, header, hasTitle: at > 0, rank: hits + Number(isTable) };
}

async function* rowsBelow({ sheet: { rows }, header }: SheetTable): AsyncGenerator<Entry[], void> {
  const repeatsHeader = (row: readonly unknown[]): boolean =>
    row.every((cell, at) => (cell ?? "") === header.cells[at]);
  for (let start = header.line; start < rows.length; start += BATCH_ENTRIES) {
    yield rows
      .slice(start, start + BATCH_ENTRIES)
      .flatMap((row, at): Entry | [] =>
        row.every(isEmpty) || repeatsHeader(row)
          ? []
          : { kind: "row", line: start + at + 1, cells: row.map(sheetCell), text: null },
      );
  }
}

/**
 * Notices on merged cells and hidden rows below the header, which a spreadsheet shows otherwise than it
 * stores them.
 */
function layoutNotices({ sheet: { merges, hiddenRows }, header }: SheetTable): string[] {
  const below = merges.filter(({ top }) => top >= header.line);
  const down = below.filter(({ top, bottom }) => bottom > top).length;
  const across = below.filter(({ left, right }) => right > left).length;
  const hidden = hiddenRows.filter((row) => row > header.line).length;
  return [
    down > 0 && `has ${plural(down, "merged cell")} over several rows, whose value is read in each of them`,
    across > 0 &&
      `has ${plural(across, "merged cell")} over several columns, whose value is read in the first alone`,
    hidden > 0 && `has ${plural(hidden, "row")} hidden or filtered out, read like the others`,
  ].filter((notice) => notice !== false);
}

/** Reads the visible sheet whose header has the most of the expected names, and of equal ones the first. */
export async function openWorkbook(
  path: string,
  chunks: Chunks,
  { expected = [], onNotice }: OpenOptions,
): Promise<FileContent> {
  const sheets = await readSheets(await wholeFile(chunks), () =>
    onNotice?.(
      `${path} has formulas with no saved result, which are missing. Save it again in a spreadsheet`,
    ),
  );
  const isShown = ({ sheet, rank }: SheetTable): number => Number(!sheet.isHidden && rank > 0);
  const [table, ...others] = sheets
    .flatMap((sheet) => tableIn({ ...sheet, rows: withMergesFilled(sheet.rows, sheet.merges) }, expected))
    .sort((a, b) => isShown(b) - isShown(a) || b.rank - a.rank);
  if (!table) throw new Unusable("malformed", "It is a workbook whose sheets are empty");
  if (others.length > 0) {
    const names = others
      .map(({ sheet }) => JSON.stringify(sheet.name) + (sheet.isHidden ? " (hidden)" : ""))
      .join(", ");
    onNotice?.(`${path}: the sheet ${JSON.stringify(table.sheet.name)} is read, and not ${names}`);
  }
  if (table.hasTitle) onNotice?.(titleNotice(path, table.header));
  for (const notice of layoutNotices(table)) onNotice?.(`${path} ${notice}`);
  return { kind: "table", columns: table.header.cells, batches: rowsBelow(table) };
}
