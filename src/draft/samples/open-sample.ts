import type { Entry, OpenFile, OpenOptions } from "../../files/entry.js";
import { openFile } from "../../files/open-file.js";

/** A file whose first messages have been read. */
export interface OpenSample {
  readonly file: OpenFile;
  readonly head: readonly Entry[];
  /** From the first message again. To be read once, or closed. */
  batches(): AsyncGenerator<readonly Entry[], void>;
  close(): Promise<unknown>;
}

/** These many messages, or cells, decide what each column is. All of the file decides the rest. */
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
