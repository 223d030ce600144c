import { Unusable } from "../facts/dead-letter.js";
import { LIMITS } from "../limits.js";

export type JsonObject = Readonly<Record<string, unknown>>;

export function isObject(value: unknown): value is JsonObject {
  return typeof value === "object" && value !== null && !Array.isArray(value) && !Buffer.isBuffer(value);
}

const [QUOTE, COMMA, BACKSLASH] = [0x22, 0x2c, 0x5c];
const [OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = [0x5b, 0x5d, 0x7b, 0x7d];
/**
 * Matches what `JSON.parse` would round or refuse: a whole number of 16 digits or more, or Python's NaN and
 * Infinity.
 */
const UNSAFE_NUMBER = /(?:^|[:,[])\s{0,64}-?(?:\d{16}|NaN|Infinity)/;
const UNSAFE_NUMBER_OR_QUOTE = /"|(?<![\w.+-])-?(?:\d{16,}|NaN|Infinity)(?![\w.])/g;

/** The place of the quote that ends the string opening at `start`, or -1. */
export function endOfString(text: string, start: number): number {
  for (let at = text.indexOf('"', start + 1); at !== -1; at = text.indexOf('"', at + 1)) {
    let backslashes = 0;
    while (text.charCodeAt(at - 1 - backslashes) === BACKSLASH) backslashes++;
    if (backslashes % 2 === 0) return at;
  }
  return -1;
}

/** Checks the limits on nesting and length before parsing, since a few megabytes of brackets would fill the heap. */
function checkLimits(text: string): void {
  const lengths: number[] = [];
  let length = 0;
  let values = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === QUOTE) {
      at = endOfString(text, at);
      if (at === -1) return;
    } else if (code === COMMA) {
      values++;
      if (++length >= LIMITS.arrayLength) throw tooLarge(`has a list of over ${LIMITS.arrayLength} items`);
    } else if (code === OPEN_LIST || code === OPEN_OBJECT) {
      values++;
      if (lengths.push(length) > LIMITS.nesting) throw tooLarge(`nests deeper than ${LIMITS.nesting} levels`);
      length = 0;
    } else if (code === CLOSE_LIST || code === CLOSE_OBJECT) length = lengths.pop() ?? 0;
  }
  if (values > LIMITS.valuesPerMessage) throw tooLarge(`holds over ${LIMITS.valuesPerMessage} values`);
}

function tooLarge(what: string): Unusable {
  return new Unusable("too_large", `The JSON ${what}`);
}

function quoteUnsafeNumbers(text: string): string {
  const pattern = new RegExp(UNSAFE_NUMBER_OR_QUOTE);
  let quoted = "";
  let done = 0;
  for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
    if (match[0] === '"') {
      pattern.lastIndex = endOfString(text, match.index) + 1 || text.length;
    } else if (!Number.isSafeInteger(Number(match[0]))) {
      quoted += `${text.slice(done, match.index)}"${match[0]}"`;
      done = pattern.lastIndex;
    }
  }
  return quoted + text.slice(done);
}

/** Parses JSON. Whole numbers past 2^53 are returned as their digits, so that two identifiers never round to one. */
export function parseJson(text: string): unknown {
  const isFlat = text.length < LIMITS.arrayLength && !text.includes("{", 1) && !text.includes("[");
  if (!isFlat) checkLimits(text);
  try {
    return JSON.parse(UNSAFE_NUMBER.test(text) ? quoteUnsafeNumbers(text) : text);
  } catch (error) {
    // Only the position is taken from Node's message, since that quotes the input.
    const position = / in JSON at position (\d+)(?: \(line \d+ column \d+\))?$/.exec(
      (error as Error).message,
    );
    const place = position ? ` near character ${Number(position[1]) + 1}` : "";
    throw new Unusable("malformed", `The message is not valid JSON${place}`);
  }
}
