const LONGEST_REMEMBERED = 16;
/**
 * A cache of short strings. Codes and encounters recur, and decoding a string costs more than comparing its
 * bytes.
 */
const recentTexts: string[] = new Array(1024).fill("");

function textAt(bytes: Buffer, start: number, end: number): string {
  if (end - start > LONGEST_REMEMBERED) return bytes.toString("utf8", start, end);
  let hash = 0;
  let seen = 0;
  for (let at = start; at < end; at++) {
    hash = (hash * 31 + bytes[at]!) & 1023;
    seen |= bytes[at]!;
  }
  const recent = recentTexts[hash]!;
  let isSame = seen < 128 && recent.length === end - start;
  for (let i = 0; isSame && i < recent.length; i++) isSame = recent.charCodeAt(i) === bytes[start + i];
  if (!isSame) recentTexts[hash] = bytes.toString("utf8", start, end);
  return recentTexts[hash]!;
}

/** Reads what `AvroWriter` wrote. Every item takes a byte, so damaged data soon throws a RangeError. */
export class AvroReader {
  at = 0;
  private readonly view: DataView;

  constructor(private readonly bytes: Buffer) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  int(): number {
    const { view } = this;
    let { at } = this;
    let zigzag = 0;
    for (let shift = 0, byte = 128; byte > 127; shift += 7) {
      byte = view.getUint8(at++);
      zigzag |= (byte & 127) << shift;
    }
    this.at = at;
    return (zigzag >>> 1) ^ -(zigzag & 1);
  }

  long(): number {
    let zigzag = 0;
    for (let weight = 1, byte = 128; byte > 127; weight *= 128) {
      byte = this.view.getUint8(this.at++);
      zigzag += (byte & 127) * weight;
    }
    return zigzag % 2 === 0 ? zigzag / 2 : -(zigzag + 1) / 2;
  }

  double(): number {
    this.at += 8;
    return this.view.getFloat64(this.at - 8, true);
  }

  /** Reads the length of an array that was written in one block. Unless it is 0, `endOfItems` follows the items. */
  count(): number {
    const count = this.int();
    if (count < 0 || count > this.bytes.length - this.at)
      throw new RangeError("An array overruns its record");
    return count;
  }

  /** Passes over an array or a map if it is empty, and says whether it was. */
  passEmpty(): boolean {
    const isEmpty = this.view.getUint8(this.at) === 0;
    if (isEmpty) this.at++;
    return isEmpty;
  }

  endOfItems(): void {
    if (this.int() !== 0) throw new RangeError("An array goes on");
  }

  doubles(): number[] {
    const numbers = new Array<number>(this.count());
    const { view, at } = this;
    for (let i = 0; i < numbers.length; i++) numbers[i] = view.getFloat64(at + 8 * i, true);
    this.at += 8 * numbers.length;
    if (numbers.length > 0) this.endOfItems();
    return numbers;
  }

  text(): string {
    const length = this.int();
    if (length < 0 || this.at + length > this.bytes.length)
      throw new RangeError("A text overruns its record");
    this.at += length;
    return textAt(this.bytes, this.at - length, this.at);
  }

  symbol<Name>(symbols: readonly Name[]): Name {
    const symbol = symbols[this.int()];
    if (symbol === undefined) throw new RangeError("No such symbol");
    return symbol;
  }

  optionalDouble(): number | null {
    return this.int() === 0 ? null : this.double();
  }

  optionalLong(): number | null {
    return this.int() === 0 ? null : this.long();
  }

  optionalText(): string | null {
    return this.int() === 0 ? null : this.text();
  }

  /** The items of an array, or the entries of a map. */
  items<Item>(read: (reader: this) => Item): Item[] {
    const items: Item[] = [];
    for (let count = this.int(); count !== 0; count = this.int()) while (count-- > 0) items.push(read(this));
    return items;
  }
}
