import { Unusable } from "../../facts/dead-letter.js";
import { LIMITS } from "../../limits.js";
import { type BrokenEntry, broken, type RowEntry, type TextRow } from "../entry.js";
import { isSpacing, splitAtSpaces } from "./spaces.js";
import { countLines, type TextSplitter } from "./split-text.js";

const UNCLOSED = new Unusable("malformed", "A quote that opens a cell is not closed at the cell's end");
const TOO_LONG = new Unusable("too_large", `The line is longer than ${LIMITS.lineBytes} bytes`);
const TOO_WIDE = new Unusable("too_large", `The row has over ${LIMITS.arrayLength} cells`);

type QuotedRow = { cells: string[]; end: number } | "unfinished" | "unclosed";

/**
 * Cuts text into rows by RFC 4180. After a stray quote, only that line is lost, and reading starts again on
 * the next. csv-parse is not used, since it cannot go on after such a quote.
 */
export class CsvSplitter<Quick extends RowEntry = never>
  implements TextSplitter<TextRow | BrokenEntry | Quick>
{
  private isSkippingLine = false;
  private line = 1;

  /** `cutQuickly` is tried first on each line with no quotes. */
  constructor(
    private readonly delimiter: string,
    private readonly cutQuickly?: (text: string, line: number) => Quick | null,
  ) {}

  *cut(text: string, isLast: boolean): Generator<TextRow | BrokenEntry | Quick, number> {
    let start = 0;
    while (start < text.length) {
      const lineEnd = text.indexOf("\n", start);
      let end = lineEnd === -1 ? text.length : lineEnd;
      if (this.isSkippingLine || end - start > LIMITS.lineBytes) {
        const opening = text.slice(start, start + LIMITS.deadLetterPayloadBytes + 1);
        if (!this.isSkippingLine) yield broken(this.line, TOO_LONG, opening);
        this.isSkippingLine = lineEnd === -1;
        if (this.isSkippingLine) return text.length;
      } else if (lineEnd === -1 && !isLast) {
        return start;
      } else if (isSpacing(this.delimiter)) {
        const line = text.slice(start, end);
        yield this.entry(splitAtSpaces(line, this.delimiter, LIMITS.arrayLength + 1), line);
      } else {
        const firstLine = text.slice(start, end);
        const row = firstLine.includes('"') ? this.quotedRow(text, start, isLast) : null;
        if (row === null)
          yield this.cutQuickly?.(firstLine, this.line) ??
            this.entry(firstLine.split(this.delimiter, LIMITS.arrayLength + 1), firstLine);
        else if (row === "unfinished" && text.length - start <= LIMITS.lineBytes) return start;
        else if (typeof row === "string") yield broken(this.line, UNCLOSED, firstLine);
        else {
          end = row.end;
          yield this.entry(row.cells, text.slice(start, end));
          this.line += countLines(text.slice(start, end));
        }
      }
      this.line++;
      start = end + 1;
    }
    return text.length;
  }

  private entry(cells: string[], text: string): TextRow | BrokenEntry {
    const { line } = this;
    return cells.length > LIMITS.arrayLength
      ? broken(line, TOO_WIDE, text)
      : { kind: "row", line, cells, text };
  }

  private quotedRow(text: string, start: number, isLast: boolean): QuotedRow {
    const cells: string[] = [];
    const endsCell = (at: number): boolean =>
      at === text.length || text[at] === "\n" || text[at] === this.delimiter;
    for (let at = start; ; at++) {
      const cellStart = at;
      while (text[at] === " ") at++;
      let cell: string | null = null;
      if (text[at] === '"') {
        const open = at;
        at = text.indexOf('"', open + 1);
        while (at !== -1 && text[at + 1] === '"') at = text.indexOf('"', at + 2);
        if (at === -1) return isLast ? "unclosed" : "unfinished";
        cell = text.slice(open + 1, at++).replaceAll('""', '"');
        while (text[at] === " ") at++;
        if (!endsCell(at)) {
          // Within one line, `"see" note` is merely a cell with quotes in it.
          if (cell.includes("\n") || cell.includes(this.delimiter)) return "unclosed";
          cell = null;
        }
      }
      while (!endsCell(at)) at++;
      if (cells.length <= LIMITS.arrayLength) cells.push(cell ?? text.slice(cellStart, at));
      if (at === text.length && !isLast) return "unfinished";
      if (text[at] !== this.delimiter) return { cells, end: at };
    }
  }
}
