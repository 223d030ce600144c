import { LIMITS } from "../../limits.js";

export interface Hl7Piece {
  /** The message, with a carriage return after each segment and no framing. Only its start is kept if it is too large. */
  readonly bytes: Buffer;
  /** The line on which it starts, counted from 1. */
  readonly line: number;
  readonly tooLarge: boolean;
}

/** A line end, one of MLLP's framing bytes, or the seam of two files joined with no line end between. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: MLLP frames with control characters
const BOUNDARY = /\r\n?|[\n\x0b\x1c]|(?=MSH\|\^~\\&)/g;
/** A UTF-8 byte-order mark, blanks, and the end-of-file mark of DOS. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: see above
const PADDING = /^(?:\xef\xbb\xbf|[ \t\0\x1a])+/;
const SEAM_LENGTH = "MSH|^~\\&".length;
const HEADER = /^MSH[^\w\s]/;
const BATCH_WRAPPER = /^(?:[FB]HS|[FB]TS)(?:\W|$)/;

/**
 * Cuts bytes into messages, whether they come bare, in batches or in MLLP frames. It leaves their
 * character set alone, since each message declares its own; UTF-16 must be transcoded first.
 */
export class Hl7Splitter {
  private rest = "";
  private line = 1;
  private segments: string[] = [];
  private size = 0;
  private firstLine = 1;

  push(chunk: Buffer): Hl7Piece[] {
    const text = this.rest + chunk.toString("latin1");
    // A long line is not searched again with each chunk.
    BOUNDARY.lastIndex = Math.max(0, this.rest.length - SEAM_LENGTH);
    const pieces: Hl7Piece[] = [];
    let start = 0;
    for (const { 0: mark, index } of text.matchAll(BOUNDARY)) {
      // A final carriage return waits for the next chunk, which may start with its line feed.
      if (mark === "\r" && index === text.length - 1) break;
      this.take(text.slice(start, index), pieces);
      start = index + mark.length;
      if (mark[0] === "\r" || mark === "\n") this.line++;
    }
    this.rest = text.slice(start);
    if (this.rest.length > LIMITS.messageBytes) {
      this.take(this.rest, pieces);
      this.rest = "";
    }
    return pieces;
  }

  end(): Hl7Piece[] {
    const pieces = this.push(Buffer.from("\n"));
    this.close(pieces);
    return pieces;
  }

  private take(line: string, pieces: Hl7Piece[]): void {
    const segment = line.replace(PADDING, "");
    if (segment === "" || BATCH_WRAPPER.test(segment)) return;
    if (HEADER.test(segment)) this.close(pieces);
    if (this.size === 0) this.firstLine = this.line;
    if (!this.isTooLarge()) this.segments.push(segment);
    this.size += segment.length + 1;
  }

  private isTooLarge(): boolean {
    return this.size > LIMITS.messageBytes || this.segments.length > LIMITS.arrayLength;
  }

  private close(pieces: Hl7Piece[]): void {
    if (this.size === 0) return;
    const tooLarge = this.isTooLarge();
    const text = `${this.segments.join("\r")}\r`;
    const bytes = Buffer.from(tooLarge ? text.slice(0, LIMITS.deadLetterPayloadBytes + 1) : text, "latin1");
    pieces.push({ bytes, line: this.firstLine, tooLarge });
    this.segments = [];
    this.size = 0;
  }
}
