import type { Chunks } from "../bytes.js";

/** The unread bytes of a stream, for a reader that needs them in pieces of known length. */
export class ByteQueue {
  bytes: Buffer = Buffer.alloc(0);

  constructor(private readonly chunks: Chunks) {}

  /** Reads until `bytes` has this length. Returns false if the stream ends first. */
  async fill(length: number): Promise<boolean> {
    const parts = [this.bytes];
    for (let held = this.bytes.length; held < length; held += parts.at(-1)!.length) {
      const next = await this.chunks.next();
      if (next.done) break;
      parts.push(next.value);
    }
    if (parts.length > 1) this.bytes = Buffer.concat(parts);
    return this.bytes.length >= length;
  }

  drop(length: number): void {
    this.bytes = this.bytes.subarray(length);
  }

  /** Drops everything up to and including the next `marker`, or to the end if there is none. */
  async dropThrough(marker: Buffer): Promise<void> {
    while (!this.bytes.includes(marker)) {
      this.drop(Math.max(this.bytes.length - marker.length, 0));
      if (!(await this.fill(this.bytes.length + 1))) return this.drop(this.bytes.length);
    }
    this.drop(this.bytes.indexOf(marker) + marker.length);
  }
}
