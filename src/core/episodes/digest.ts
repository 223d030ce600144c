const MODULUS = 2 ** 48;
const number = new Float64Array(1);
const words = new Int32Array(number.buffer);

/** A quick 48-bit hash that tells whether a row has changed. It is no defence against an adversary. */
export class Digest {
  private high = 0x243f6a88;
  private low = 0x13198a2e;

  text(text: string): this {
    for (let i = 0; i < text.length; i++) this.word(text.charCodeAt(i));
    return this.word(text.length);
  }

  number(value: number): this {
    // NaN has many bit patterns, and no row holds Infinity.
    number[0] = Number.isNaN(value) ? Infinity : value;
    return this.word(words[0]!).word(words[1]!);
  }

  /** The values at these indexes. */
  numbers(values: readonly number[], indexes: Int32Array): this {
    for (let j = 0; j < indexes.length; j++) this.number(values[indexes[j]!]!);
    return this;
  }

  value(): number {
    this.word(0).word(0);
    return (this.high >>> 16) * 2 ** 32 + (this.low >>> 0);
  }

  private word(word: number): this {
    const low = Math.imul(this.low ^ word, 0x85ebca6b);
    this.low = ((low ^ (low >>> 15)) + this.high) | 0;
    const high = Math.imul(this.high ^ this.low, 0xc2b2ae35);
    this.high = high ^ (high >>> 13);
    return this;
  }
}

/** A sum of digests stands for a set of rows, in whatever order they came and went. */
export function addDigest(sum: number, digest: number, sign: 1 | -1): number {
  return (sum + sign * digest + MODULUS) % MODULUS;
}
