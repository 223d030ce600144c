/** A table as lines of text. Columns of text are aligned left, and the rest right. */
export function alignedLines(
  rows: readonly (readonly string[])[],
  isText: (column: number) => boolean,
  separator = "   ",
): string[] {
  const widths = rows[0]!.map((_, i) => rows.reduce((widest, row) => Math.max(widest, row[i]!.length), 0));
  const pad = (cell: string, i: number): string =>
    isText(i) ? cell.padEnd(widths[i]!) : cell.padStart(widths[i]!);
  return rows.map((row) => row.map(pad).join(separator).trimEnd());
}
