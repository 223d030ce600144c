import type { ImputedRecord, PublishedValue } from "../../cohort/outputs.js";

const [NULL, FIRST_BRANCH, SECOND_BRANCH] = [0, 2, 4];

/**
 * Writes `imputed-record.avsc` by hand. Every patient makes one, with six unions a value, and avsc's
 * general writer was a tenth of a node's time. A test holds the bytes equal to avsc's.
 */
export class ImputedWriter {
  private bytes: Buffer = Buffer.alloc(0);
  private view = new DataView(this.bytes.buffer);
  private position = 0;

  /** As avsc's `encode`: gives the end of the record, or below zero the room that it lacked. */
  encode(record: ImputedRecord, bytes: Buffer, start: number): number {
    if (bytes !== this.bytes) {
      this.bytes = bytes;
      this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    }
    this.position = start;
    this.text(record.cohort);
    this.optionalText(record.group);
    this.text(record.patient);
    this.optionalText(record.encounter);
    this.long(record.time);
    this.long(record.modelVersion);
    this.optionalNumber(record.outcome);
    this.optionalNumber(record.prediction);
    const names = Object.keys(record.values);
    if (names.length > 0) this.long(names.length);
    for (const name in record.values) {
      this.text(name);
      this.value(record.values[name]!);
    }
    this.byte(0);
    return this.position <= bytes.length ? this.position : bytes.length - this.position;
  }

  private value({ value, imputed, low, high, plausible, donors, method }: PublishedValue): void {
    if (typeof value === "string") {
      this.byte(SECOND_BRANCH);
      this.text(value);
    } else this.optionalNumber(value);
    this.byte(imputed ? 1 : 0);
    this.optionalNumber(low);
    this.optionalNumber(high);
    this.byte(plausible ? FIRST_BRANCH : NULL);
    if (plausible) {
      if (plausible.length > 0) this.long(plausible.length);
      for (const level of plausible) this.text(level);
      this.byte(0);
    }
    this.optionalNumber(donors);
    this.byte(method ? FIRST_BRANCH : NULL);
    if (method) this.long(method === "kernel" ? 0 : 1);
  }

  /** A typed array ignores a write past its end, so only the wider writes check. */
  private byte(byte: number): void {
    this.bytes[this.position++] = byte;
  }

  private optionalNumber(number: number | null): void {
    this.byte(number === null ? NULL : FIRST_BRANCH);
    if (number === null) return;
    if (this.position + 8 <= this.bytes.length) this.view.setFloat64(this.position, number, true);
    this.position += 8;
  }

  private long(number: number): void {
    let rest = number >= 0 ? 2 * number : -2 * number - 1;
    for (; rest > 127; rest = Math.floor(rest / 128)) this.byte(128 + (rest % 128));
    this.byte(rest);
  }

  private optionalText(text: string | null): void {
    this.byte(text === null ? NULL : FIRST_BRANCH);
    if (text !== null) this.text(text);
  }

  private text(text: string): void {
    const start = this.position;
    this.long(text.length);
    for (let i = 0; i < text.length; i++) {
      const code = text.charCodeAt(i);
      if (code > 127) {
        this.position = start;
        this.utf8(text);
        return;
      }
      this.byte(code);
    }
  }

  private utf8(text: string): void {
    const length = Buffer.byteLength(text);
    this.long(length);
    if (this.position + length <= this.bytes.length) this.bytes.write(text, this.position);
    this.position += length;
  }
}
