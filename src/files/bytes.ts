import { createReadStream, statSync } from "node:fs";
import { pipeline, Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import { SprimeError } from "../errors.js";
import { Unusable } from "../facts/dead-letter.js";
import { LIMITS } from "../limits.js";

export type Chunks = AsyncGenerator<Buffer, void>;

export const STANDARD_INPUT = "-";
const CHUNK_BYTES = 64 * 1024;
/** A gzip file inside a gzip file happens; more layers than this do not. */
const GZIP_LAYERS = 2;

const CAUSES = new Map([
  ["ENOENT", "there is no such file"],
  ["ENOTDIR", "there is no such file"],
  ["EACCES", "permission is denied"],
]);

export function unreadable(path: string, error: unknown): string {
  const { code = "an unknown error" } = error as NodeJS.ErrnoException;
  return `Cannot read ${path}: ${CAUSES.get(code) ?? code}`;
}

/** A file's size in bytes. Null for a folder, and for a pipe, which can be read only once. */
export function fileSize(path: string): number | null {
  if (path === STANDARD_INPUT) return null;
  try {
    const stats = statSync(path);
    return stats.isFile() ? stats.size : null;
  } catch (error) {
    throw new SprimeError(unreadable(path, error));
  }
}

/** Reads the first chunks, up to `length` items in all, and also returns the whole stream from its start. */
export async function peek<Chunk extends { length: number }>(
  chunks: AsyncGenerator<Chunk, void>,
  length: number,
): Promise<{ head: Chunk[]; all: AsyncGenerator<Chunk, void> }> {
  const head: Chunk[] = [];
  let failure: unknown;
  try {
    for (let seen = 0; seen < length; seen += head.at(-1)!.length) {
      const next = await chunks.next();
      if (next.done) break;
      head.push(next.value);
    }
  } catch (error) {
    // The chunks before a damaged part of the file are still good, so the error is thrown only after them.
    if (head.length === 0) throw error;
    failure = error;
  }
  async function* all(): AsyncGenerator<Chunk, void> {
    try {
      yield* head;
      if (failure) throw failure;
      yield* chunks;
    } finally {
      await chunks.return();
    }
  }
  return { head, all: all() };
}

async function* stored(path: string, onRead?: (bytes: number) => void): Chunks {
  const stream =
    path === STANDARD_INPUT ? process.stdin : createReadStream(path, { highWaterMark: CHUNK_BYTES });
  try {
    for await (const chunk of stream) {
      onRead?.(chunk.length);
      yield chunk;
    }
  } catch (error) {
    throw new SprimeError(unreadable(path, error));
  }
}

async function* gunzipped(chunks: Chunks): Chunks {
  try {
    // The callback has nothing to do: the same error ends the iteration.
    yield* pipeline(
      Readable.from(chunks, { objectMode: false }),
      createGunzip({ chunkSize: CHUNK_BYTES }),
      () => {},
    );
  } catch (error) {
    if (error instanceof SprimeError) throw error;
    throw new Unusable("malformed", "The gzip data is damaged or cut short, so the rest of the file is lost");
  }
}

const isGzip = (head: readonly Buffer[]): boolean => Buffer.concat(head).toString("hex", 0, 2) === "1f8b";

/** Whether a path is a regular file that is not gzipped, and so can be read in place at any offset. */
export async function isStoredAsIs(path: string): Promise<boolean> {
  return fileSize(path) !== null && !isGzip(await createReadStream(path, { end: 1 }).toArray());
}

/** Reads a whole file into memory, for the formats that need random access. */
export async function wholeFile(chunks: Chunks): Promise<Buffer> {
  const parts: Buffer[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    parts.push(chunk);
    size += chunk.length;
    if (size > LIMITS.unpackedBytes) break;
  }
  if (size <= LIMITS.unpackedBytes) return Buffer.concat(parts);
  const limit = `${LIMITS.unpackedBytes / 2 ** 20} MiB`;
  throw new Unusable(
    "too_large",
    `It must be held whole to be read, and is past the limit of ${limit} for that`,
  );
}

/** A file's bytes, gunzipped if they are gzip, whatever the file is called. */
export async function readBytes(path: string, onRead?: (bytes: number) => void): Promise<Chunks> {
  fileSize(path);
  let chunks = stored(path, onRead);
  for (let layer = 0; layer < GZIP_LAYERS; layer++) {
    const { head, all } = await peek(chunks, 2);
    if (!isGzip(head)) return all;
    chunks = gunzipped(all);
  }
  return chunks;
}
