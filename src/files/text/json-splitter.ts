import { Unusable } from "../../facts/dead-letter.js";
import { parseJson } from "../../formats/json.js";
import { LIMITS } from "../../limits.js";
import { broken, type Entry } from "../entry.js";
import { JsonScanner } from "./json-scanner.js";
import { countLines, type TextSplitter } from "./split-text.js";

const TOO_LONG = new Unusable("too_large", `The JSON value is longer than ${LIMITS.messageBytes} bytes`);
const CUT_SHORT = new Unusable(
  "malformed",
  "The message is not valid JSON: a bracket or quote is not closed",
);
/** The record separator of RFC 7464 and the end-of-file mark of DOS count as space. */
const BETWEEN_VALUES = " \t\n,\x1e\x1a";
const REMARK = /^(?:\/\/|#|```)/;
const DEEPEST_INDENT = 64;

function parsed(text: string, line: number): Entry {
  try {
    if (text.length > LIMITS.messageBytes) return broken(line, TOO_LONG, text);
    return { kind: "data", line, data: parseJson(text), text };
  } catch (error) {
    if (error instanceof Unusable) return broken(line, error, text);
    throw error;
  }
}

/**
 * Cuts JSON Lines, a list, or values one after another, indented or not. After a broken value, reading goes
 * on with the next.
 */
export class JsonSplitter implements TextSplitter {
  private line = 1;
  private column = 0;
  private isInList = false;
  private hasBegun = false;
  /** While a bad value is skipped: its scanner if it is too long, and the pattern that starts the next value. */
  private skipping: { scanner: JsonScanner | null; next: RegExp } | null = null;

  *cut(text: string, isLast: boolean): Generator<Entry, number> {
    let at = 0;
    while (at < text.length) {
      const step = this.skipping ? this.skip(text, at, isLast) : this.step(text, at, isLast);
      if (step === null) break;
      if (step.entry) yield step.entry;
      const passed = text.slice(at, step.end);
      const lines = countLines(passed);
      this.line += lines;
      this.column = lines === 0 ? this.column + passed.length : passed.length - passed.lastIndexOf("\n") - 1;
      at = step.end;
    }
    return at;
  }

  /** Reads one value or separator, or gives null if more text is needed. */
  private step(text: string, at: number, isLast: boolean): { end: number; entry?: Entry } | null {
    const character = text[at]!;
    if (BETWEEN_VALUES.includes(character)) return { end: at + 1 };
    if (character === "]" && this.isInList) {
      this.isInList = false;
      return { end: at + 1 };
    }
    if (character === "[" && !this.isInList) {
      const opening = text.slice(at + 1, at + DEEPEST_INDENT).trimStart();
      if (opening === "" && !isLast && text.length < at + DEEPEST_INDENT) return null;
      this.isInList = !this.hasBegun || opening.startsWith("{");
      if (this.isInList) return { end: at + 1 };
    }
    const step =
      character === "{" || character === "[" ? this.value(text, at, isLast) : this.word(text, at, isLast);
    if (step?.entry) this.hasBegun = true;
    return step;
  }

  private value(text: string, at: number, isLast: boolean): { end: number; entry: Entry } | null {
    const scanner = new JsonScanner();
    const end = scanner.scan(text, at);
    const isOpen = end === "unfinished" && !isLast;
    if (isOpen && text.length - at <= LIMITS.messageBytes) return null;
    const whole = typeof end === "number" ? { end, entry: parsed(text.slice(at, end), this.line) } : null;
    if (whole?.entry.kind === "data") return whole;

    const next = this.nextValue();
    const rest = text.slice(at, whole?.end);
    const length = rest.search(next);
    if (length !== -1)
      return { end: at + length, entry: broken(this.line, CUT_SHORT, rest.slice(0, length)) };
    if (whole) return whole;
    if (!isLast && !isOpen && rest.length <= LIMITS.messageBytes) return null;
    this.skipping = { scanner: isOpen ? new JsonScanner() : null, next };
    const opening = rest.slice(0, LIMITS.deadLetterPayloadBytes + 1);
    return {
      end: at,
      entry: broken(this.line, rest.length > LIMITS.messageBytes ? TOO_LONG : CUT_SHORT, opening),
    };
  }

  /** Reads anything that is no object or list: a remark, a stray number, or no JSON at all. */
  private word(text: string, at: number, isLast: boolean): { end: number; entry?: Entry } | null {
    const isRemark = REMARK.test(text.slice(at, at + 3));
    const length = text.slice(at).search(this.isInList && !isRemark ? /[\n,\]]/ : /\n/);
    if (length === -1 && !isLast && text.length - at <= LIMITS.messageBytes) return null;
    if (length === -1 && !isLast) this.skipping = { scanner: null, next: /\n/ };
    const end = length === -1 ? text.length : at + length;
    return isRemark ? { end } : { end, entry: parsed(text.slice(at, end), this.line) };
  }

  /** The pattern of a line that opens an object, indented no deeper than the current value. */
  private nextValue(): RegExp {
    return new RegExp(`\\n[ \\t\\x1e]{0,${Math.min(this.column, DEEPEST_INDENT)}}\\{`);
  }

  private skip(text: string, at: number, isLast: boolean): { end: number; entry?: Entry } | null {
    const skipping = this.skipping!;
    const length = text.slice(at).search(skipping.next);
    // The start of the next value may straddle two pieces of text.
    const limit = length !== -1 ? at + length : text.length - (isLast ? 0 : DEEPEST_INDENT + 2);
    if (length === -1 && limit <= at) return null;
    const end = skipping.scanner?.scan(text.slice(0, limit), at);
    if (end === "broken") skipping.scanner = null;
    if (length !== -1 || typeof end === "number") this.skipping = null;
    return { end: typeof end === "number" ? end : limit };
  }
}
