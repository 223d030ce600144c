import { LIMITS } from "../../limits.js";
import { isDebeziumField } from "./envelopes/debezium.js";
import type { Fields } from "./fields.js";

interface Key {
  readonly text: string;
  readonly slots: readonly number[];
  /** The key that followed this one last time. A feed keeps to one order, so most keys need no lookup. */
  follower: Key | null;
}

const [QUOTE, COMMA, MINUS, POINT, ZERO, COLON, BACKSLASH] = [0x22, 0x2c, 0x2d, 0x2e, 0x30, 0x3a, 0x5c];
const [OPEN_OBJECT, CLOSE_OBJECT] = [0x7b, 0x7d];
const ENVELOPE_KEYS = new Set(["payload", "op", "before", "after"]);
const CACHED_KEYS = 2_000;
const LONGEST_KEY = 128;
/** Up to this many digits, a whole number and its division by a power of ten are exact. */
const EXACT_DIGITS = 15;
const POWERS_OF_TEN = Float64Array.from({ length: EXACT_DIGITS + 1 }, (_, power) => Number(`1e${power}`));
const GIVE_UP = Symbol("give up");

/**
 * The stream's fast path: from the bytes of a flat, plain ASCII JSON object straight to cells. JSON.parse
 * builds a hidden class for each pattern of missing keys, which costs more than all the rest of decoding. On
 * anything unusual `pick` returns null, and the general parser reads the message.
 */
export class FlatJson {
  private readonly keysByHash = new Map<number, Key>();
  private readonly opening: Key = { text: "", slots: [], follower: null };
  private bytes: Buffer = Buffer.alloc(0);
  private text = "";
  private at = 0;

  constructor(private readonly fields: Fields) {}

  pick(bytes: Buffer): unknown[] | null {
    if (bytes[0] !== OPEN_OBJECT || bytes.length >= LIMITS.arrayLength) return null;
    this.bytes = bytes;
    this.text = bytes.toString("latin1");
    this.at = 1;
    const cells: unknown[] = new Array(this.fields.names.length);
    for (let last = this.opening; ; ) {
      let key = last.follower;
      if (key === null || !this.skipKey(key.text)) {
        key = this.next() === QUOTE ? this.key() : null;
        if (key === null || this.next() !== COLON) return null;
        last.follower = key;
      }
      last = key;
      const value = this.value();
      if (value === GIVE_UP) return null;
      const { slots } = key;
      for (let i = 0; i < slots.length; i++) {
        const slot = slots[i]!;
        if (cells[slot] !== undefined) return null;
        cells[slot] = value;
      }
      const mark = this.next();
      if (mark !== COMMA) return mark === CLOSE_OBJECT && this.next() === -1 ? cells : null;
    }
  }

  /** Takes the next byte that is not space; -1 at the end. */
  private next(): number {
    const { bytes } = this;
    while (this.at < bytes.length) {
      const byte = bytes[this.at++]!;
      if (byte > 0x20 || (byte !== 0x20 && byte !== 0x0a && byte !== 0x0d && byte !== 0x09)) return byte;
    }
    return -1;
  }

  /** Skips this key and its colon, if they come next with no space. Returns whether they did. */
  private skipKey(key: string): boolean {
    const { bytes, at } = this;
    const end = at + key.length + 3;
    if (end > bytes.length || bytes[at] !== QUOTE || bytes[end - 2] !== QUOTE || bytes[end - 1] !== COLON)
      return false;
    for (let i = 0; i < key.length; i++) if (bytes[at + 1 + i] !== key.charCodeAt(i)) return false;
    this.at = end;
    return true;
  }

  /** Skips a string and returns its hash, or -1 if the string needs decoding. */
  private skipString(): number {
    const { bytes } = this;
    let hash = 0;
    for (let at = this.at; at < bytes.length; at++) {
      const byte = bytes[at]!;
      if (byte === QUOTE) {
        this.at = at + 1;
        return hash;
      }
      if (byte === BACKSLASH || byte < 0x20 || byte > 0x7f) break;
      hash = (Math.imul(hash, 131) + byte) & 0x3fffffff;
    }
    return -1;
  }

  private key(): Key | null {
    const { bytes, at: start } = this;
    const hash = this.skipString();
    const length = this.at - 1 - start;
    if (hash === -1 || length > LONGEST_KEY) return null;
    const known = this.keysByHash.get(hash);
    if (known) {
      const { text } = known;
      for (let at = 0; at < length; at++) if (text.charCodeAt(at) !== bytes[start + at]) return null;
      return text.length === length ? known : null;
    }
    const text = bytes.toString("latin1", start, start + length);
    if (ENVELOPE_KEYS.has(text) || isDebeziumField(text)) return null;
    if (this.keysByHash.size >= CACHED_KEYS) this.forgetKeys();
    const key = { text, slots: this.fields.slotsOf(text), follower: null };
    this.keysByHash.set(hash, key);
    return key;
  }

  private forgetKeys(): void {
    for (const key of this.keysByHash.values()) key.follower = null;
    this.keysByHash.clear();
  }

  private value(): unknown {
    const first = this.next();
    const start = this.at;
    if (first === QUOTE) return this.skipString() === -1 ? GIVE_UP : this.text.slice(start, this.at - 1);
    if (first === 0x6e) return this.word("ull") ? null : GIVE_UP;
    if (first === 0x74) return this.word("rue") ? true : GIVE_UP;
    if (first === 0x66) return this.word("alse") ? false : GIVE_UP;
    return first === -1 ? GIVE_UP : this.number(start - 1);
  }

  private word(rest: string): boolean {
    for (let at = 0; at < rest.length; at++) if (this.bytes[this.at++] !== rest.charCodeAt(at)) return false;
    return true;
  }

  private number(start: number): number | typeof GIVE_UP {
    const { bytes } = this;
    const first = bytes[start] === MINUS ? start + 1 : start;
    let at = first;
    let point = -1;
    let mantissa = 0;
    for (const { length } = bytes; at < length; at++) {
      const digit = bytes[at]! - ZERO;
      if (digit >= 0 && digit <= 9) mantissa = mantissa * 10 + digit;
      else if (digit === POINT - ZERO && point === -1) point = at;
      else break;
    }
    this.at = at;
    const whole = (point === -1 ? at : point) - first;
    const places = point === -1 ? 0 : at - point - 1;
    const isValid = whole > 0 && (whole === 1 || bytes[first] !== ZERO) && (point === -1 || places > 0);
    if (!isValid || whole > EXACT_DIGITS) return GIVE_UP;
    if (whole + places > EXACT_DIGITS) return Number(this.text.slice(start, at));
    return (first === start ? mantissa : -mantissa) / POWERS_OF_TEN[places]!;
  }
}
