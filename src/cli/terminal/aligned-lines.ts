/** A table as lines of text. The first `textColumns` are aligned left, and the rest right. */
export function alignedLines(rows: readonly string[][], textColumns: number): string[] {
  const widths = rows[0]!.map((_, i) => rows.reduce((widest, row) => Math.max(widest, row[i]!.length), 0));
  const pad = (cell: string, i: number): string =>
    i < textColumns ? cell.padEnd(widths[i]!) : cell.padStart(widths[i]!);
  return rows.map((row) => row.map(pad).join("   ").trimEnd());
}
