import { Unusable } from "../../facts/dead-letter.js";
import { LIMITS } from "../../limits.js";

const LONGEST_VARINT = 10;
/** Seven bytes hold 49 bits, which a double adds up exactly. */
const EXACT_BYTES = 7;

export function malformedAvro(cause: string): Unusable {
  return new Unusable("malformed", `The Avro data ${cause}`);
}

/** A position in Avro bytes. Every length and count is checked before it is used. */
export class AvroCursor {
  at: number;
  values = 0;
  /**
   * The error for a limit on length that was passed. Reading then goes on without keeping items, to find
   * where the value ends.
   */
  limitError: Unusable | null = null;
  private depth = 0;

  constructor(
    readonly bytes: Buffer,
    private readonly start = 0,
  ) {
    this.at = start;
  }

  get remaining(): number {
    return this.bytes.length - this.at;
  }

  /** Skips `length` bytes, and returns the position of the first. */
  skip(length: number): number {
    if (!(length >= 0 && length <= this.remaining))
      throw malformedAvro("is cut short, or has another schema");
    this.at += length;
    return this.at - length;
  }

  take(length: number): Buffer {
    return this.bytes.subarray(this.skip(length), this.at);
  }

  /** Reads a long. One past 2^53 is returned as its digits. */
  long(): number | string {
    const start = this.at;
    let zigzag = 0;
    for (let count = 1, weight = 1; count <= LONGEST_VARINT; count++, weight *= 128) {
      const byte = this.bytes[this.skip(1)]!;
      zigzag += (byte & 0x7f) * weight;
      if (byte >= 0x80) continue;
      if (count > EXACT_BYTES) return wideLong(this.bytes.subarray(start, this.at));
      return zigzag % 2 === 0 ? zigzag / 2 : -(zigzag + 1) / 2;
    }
    throw malformedAvro("holds a number of over 64 bits");
  }

  count(): number {
    return Number(this.long());
  }

  string(): string {
    return this.bytes.toString("utf8", this.skip(this.count()), this.at);
  }

  /** Calls `readItem` for each item of an array or a map. */
  eachItem(readItem: () => void): void {
    let total = 0;
    for (let count = this.count(); count !== 0; count = this.count()) {
      // A negative count is followed by the block's size in bytes.
      if (count < 0) this.count();
      total += Math.abs(count);
      if (total > LIMITS.arrayLength) {
        this.limitError ??= new Unusable(
          "too_large",
          `The Avro data claims a list of over ${LIMITS.arrayLength} items`,
        );
        if (Math.abs(count) > this.remaining) throw this.limitError;
      }
      for (let item = Math.abs(count); item > 0; item--) readItem();
    }
  }

  /**
   * Reads one field or item, and counts it against the limits. A limit on bytes is not enough, since nulls
   * and empty records take none.
   */
  child(read: (cursor: AvroCursor) => unknown): unknown {
    if (++this.values > LIMITS.valuesPerMessage) {
      this.limitError ??= new Unusable(
        "too_large",
        `The Avro data holds over ${LIMITS.valuesPerMessage} values`,
      );
      if (this.values > LIMITS.valuesPerMessage + this.at - this.start) throw this.limitError;
    }
    if (++this.depth > LIMITS.nesting) {
      throw new Unusable("too_large", `The Avro data nests deeper than ${LIMITS.nesting} levels`);
    }
    const value = read(this);
    this.depth--;
    return this.limitError ? null : value;
  }
}

function wideLong(bytes: Buffer): number | string {
  const zigzag = bytes.reduceRight((sum, byte) => (sum << 7n) | BigInt(byte & 0x7f), 0n);
  const value = (zigzag >> 1n) ^ -(zigzag & 1n);
  return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
}
