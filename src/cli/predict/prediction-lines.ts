import type { Cell, Table } from "../../files/table.js";
import { csvLine } from "../../files/text/csv-writer.js";

/**
 * A line of CSV for each row of the file. A row that could not be read gets `width` empty cells, which keeps the
 * others in step with the file.
 */
export function* predictionLines(
  { rows, skipped }: Table,
  width: number,
  cellsOf: (row: number) => Cell[],
): Generator<string> {
  const unread = new Map<number, number>();
  for (const { before } of skipped) if (before !== null) unread.set(before, (unread.get(before) ?? 0) + 1);
  // CSV readers skip an empty line, so a single empty cell is quoted.
  const blank = width > 1 ? `${",".repeat(width - 1)}\n` : '""\n';
  for (let row = 0; row <= rows.length; row++) {
    if (unread.has(row)) yield blank.repeat(unread.get(row)!);
    if (row === rows.length) return;
    const line = csvLine(cellsOf(row));
    yield line === "\n" ? blank : line;
  }
}
