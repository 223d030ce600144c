import type { Entry, OpenFile, OpenOptions } from "../../files/entry.js";
import { openFile } from "../../files/open-file.js";

/** A file whose first messages have been read. */
export interface OpenSample {
  readonly file: OpenFile;
  readonly head: readonly Entry[];
  /** Yields all messages, starting again from the first. Read it once, or call `close`. */
  batches(): AsyncGenerator<readonly Entry[], void>;
  close(): Promise<unknown>;
}

/** The role of each column is decided from at most this many messages or cells. */
const HEAD_MESSAGES = 5_000;
const HEAD_CELLS = 500_000;

export async function openSample(path: string, options: OpenOptions): Promise<OpenSample> {
  const file = await openFile(path, options);
  const rest = file.batches[Symbol.asyncIterator]();
  const head: Entry[] = [];
  while (head.length < HEAD_MESSAGES && head.length * file.columns.length < HEAD_CELLS) {
    const next = await rest.next();
    if (next.done) break;
    for (const entry of next.value) head.push(entry);
  }
  async function* batches(): AsyncGenerator<readonly Entry[], void> {
    yield head;
    yield* { [Symbol.asyncIterator]: () => rest };
  }
  return { file, head, batches, close: async () => rest.return?.() };
}
