import { randomUUID } from "node:crypto";
import { closeSync, openSync, readSync, unlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { writeFailure } from "./draft-folder.js";

const BUFFER_BYTES = 1 << 20;

export interface Extent {
  readonly start: number;
  readonly length: number;
}

/** A scratch file on disk. It is unlinked as soon as it is open, so no patient data outlives the process. */
export class Spool {
  private readonly descriptor: number;
  private unwritten: Buffer[] = [];
  private written = 0;
  private size = 0;

  constructor(private readonly folder: string) {
    const path = join(folder, `.sprime-${randomUUID()}`);
    this.descriptor = this.attempt(() => openSync(path, "wx+", 0o600));
    unlinkSync(path);
  }

  append(bytes: Buffer): Extent {
    const extent = { start: this.size, length: bytes.length };
    this.unwritten.push(bytes);
    this.size += bytes.length;
    if (this.size - this.written >= BUFFER_BYTES) this.write();
    return extent;
  }

  read({ start, length }: Extent): Buffer {
    if (start >= this.written) this.write();
    const bytes = Buffer.allocUnsafe(length);
    for (let done = 0; done < length; )
      done += readSync(this.descriptor, bytes, done, length - done, start + done);
    return bytes;
  }

  close(): void {
    closeSync(this.descriptor);
  }

  private write(): void {
    this.attempt(() => writeFileSync(this.descriptor, Buffer.concat(this.unwritten)));
    this.unwritten = [];
    this.written = this.size;
  }

  private attempt<Result>(action: () => Result): Result {
    try {
      return action();
    } catch (error) {
      throw writeFailure(this.folder, error);
    }
  }
}
