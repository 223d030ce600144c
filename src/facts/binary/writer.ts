const SLAB_BYTES = 256 * 1024;
const LONGEST_VARINT = 10;
const [NULL, FIRST_BRANCH] = [0, 2];

/** Writes a zigzag varint, and returns the offset after it. */
function putInt(view: DataView, start: number, number: number): number {
  let at = start;
  let rest = (number << 1) ^ (number >> 31);
  for (; rest & ~127; rest >>>= 7) view.setUint8(at++, rest | 128);
  view.setUint8(at, rest);
  return at + 1;
}

/**
 * Writes Avro's binary encoding for the three most frequent records: a fact, a state entry and an imputed
 * record. avsc's general writer would take a fifth of a node's time. Tests check that the bytes equal avsc's.
 * Records follow one another in one buffer, the slab, which saves an allocation and a copy for each.
 */
export class AvroWriter {
  private slab = Buffer.alloc(0);
  private view = new DataView(this.slab.buffer);
  /** The slab's length, kept here because a Buffer's is slow to read. */
  private size = 0;
  private start = 0;
  private at = 0;

  /** Starts a record, and drops any unfinished one. */
  begin(): this {
    this.at = this.start;
    return this;
  }

  /** The length of the record since `begin`. */
  get length(): number {
    return this.at - this.start;
  }

  /** The whole slab, with spare room at its end. It is valid until the next write. */
  get bytes(): Uint8Array {
    return this.slab;
  }

  /** Part of the record since `begin`, or all. The next record overwrites it. */
  peek(from = 0, to = this.length): Uint8Array {
    return new Uint8Array(this.view.buffer, this.start + from, to - from);
  }

  /** Ends the record that `begin` started, and returns its bytes. */
  take(): Buffer {
    const record = this.slab.subarray(this.start, this.at);
    this.start = this.at;
    return record;
  }

  takeLatin1(): string {
    return this.slab.toString("latin1", this.start, this.at);
  }

  byte(byte: number): void {
    this.makeRoom(1);
    this.view.setUint8(this.at++, byte);
  }

  raw(bytes: Uint8Array): void {
    this.makeRoom(bytes.length);
    this.slab.set(bytes, this.at);
    this.at += bytes.length;
  }

  int(number: number): void {
    this.makeRoom(LONGEST_VARINT);
    this.at = putInt(this.view, this.at, number);
  }

  long(number: number): void {
    let rest = number >= 0 ? 2 * number : -2 * number - 1;
    for (; rest > 127; rest = Math.floor(rest / 128)) this.byte(128 + (rest % 128));
    this.byte(rest);
  }

  float(number: number): void {
    this.makeRoom(4);
    this.view.setFloat32(this.at, number, true);
    this.at += 4;
  }

  double(number: number): void {
    this.makeRoom(8);
    this.view.setFloat64(this.at, number, true);
    this.at += 8;
  }

  /** Writes a byte, a double and at most eight zero bytes. */
  paddedDouble(byte: number, number: number, zeros: number): void {
    this.makeRoom(17);
    const { view, at } = this;
    view.setUint8(at, byte);
    view.setFloat64(at + 1, number, true);
    view.setFloat64(at + 9, 0);
    this.at = at + 9 + zeros;
  }

  /** Writes the ints that `table` has at these indexes, as a whole array. */
  intsFrom(table: Int32Array, indexes: readonly number[]): void {
    this.count(indexes.length);
    this.makeRoom(5 * indexes.length + 1);
    const { view } = this;
    let { at } = this;
    for (let i = 0; i < indexes.length; i++) at = putInt(view, at, table[indexes[i]!]!);
    view.setUint8(at, 0);
    this.at = at + 1;
  }

  /** Writes a whole array of doubles. */
  doubles(numbers: readonly number[]): void {
    this.count(numbers.length);
    this.makeRoom(8 * numbers.length + 1);
    const { view } = this;
    let { at } = this;
    for (let i = 0; i < numbers.length; i++, at += 8) view.setFloat64(at, numbers[i]!, true);
    view.setUint8(at, 0);
    this.at = at + 1;
  }

  /** Writes a string, and returns its length in bytes. */
  text(text: string): number {
    const { length } = text;
    this.makeRoom(LONGEST_VARINT + 3 * length);
    const { view, at: start } = this;
    let at = putInt(view, start, length);
    let seen = 0;
    for (let i = 0; i < length; i++) {
      const code = text.charCodeAt(i);
      seen |= code;
      view.setUint8(at++, code);
    }
    this.at = at;
    if (seen < 128) return length;
    const bytes = Buffer.byteLength(text);
    this.at = putInt(view, start, bytes);
    this.at += this.slab.write(text, this.at);
    return bytes;
  }

  /** Avro's `bytes`, from a string that holds one in each character. */
  latin1(text: string): void {
    this.int(text.length);
    this.makeRoom(text.length);
    if (text) this.at += this.slab.write(text, this.at, "latin1");
  }

  /** Opens an array or a map. After its items, `byte(0)` closes it. */
  count(items: number): void {
    if (items > 0) this.int(items);
  }

  /** Writes the branch of a union with null, and says whether the value is to follow. */
  present<Value>(value: Value | null): value is Value {
    this.byte(value === null ? NULL : FIRST_BRANCH);
    return value !== null;
  }

  optionalDouble(number: number | null): void {
    if (number === null) this.byte(NULL);
    else this.paddedDouble(FIRST_BRANCH, number, 0);
  }

  optionalLong(number: number | null): void {
    if (this.present(number)) this.long(number);
  }

  optionalText(text: string | null): void {
    if (this.present(text)) this.text(text);
  }

  texts(texts: readonly string[]): void {
    this.count(texts.length);
    for (const text of texts) this.text(text);
    this.byte(0);
  }

  private makeRoom(bytes: number): void {
    if (this.at + bytes > this.size) this.moveToNewSlab(bytes);
  }

  private moveToNewSlab(bytes: number): void {
    const slab = Buffer.allocUnsafeSlow(Math.max(SLAB_BYTES, 2 * (this.at - this.start + bytes)));
    this.at = this.slab.copy(slab, 0, this.start, this.at);
    this.start = 0;
    this.slab = slab;
    this.size = slab.length;
    this.view = new DataView(slab.buffer);
  }
}
