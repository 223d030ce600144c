import { createReadStream, statSync } from "node:fs";
import { pipeline, Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import { SprimeError, UsageError } from "../errors.js";
import { Unusable } from "../facts/dead-letter.js";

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

function unreadable(path: string, error: unknown): string {
  const { code = "an unknown error" } = error as NodeJS.ErrnoException;
  return `Cannot read ${path}: ${CAUSES.get(code) ?? code}`;
}

/** Null for a pipe, which has no size and can be read only once. */
export function fileSize(path: string): number | null {
  if (path === STANDARD_INPUT) return null;
  try {
    const stats = statSync(path);
    if (!stats.isDirectory()) return stats.isFile() ? stats.size : null;
  } catch (error) {
    throw new SprimeError(unreadable(path, error));
  }
  throw new UsageError(`${path} is a folder. Name the files in it, as in ${path.replace(/\/$/, "")}/*`);
}

/** At least `length` leading items where there are that many, and the whole stream again. */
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
    // What came before a break in the file is still good.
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

/** A file's bytes, gunzipped if they are gzip, whatever the file is called. */
export async function readBytes(path: string, onRead?: (bytes: number) => void): Promise<Chunks> {
  fileSize(path);
  let chunks = stored(path, onRead);
  for (let layer = 0; layer < GZIP_LAYERS; layer++) {
    const { head, all } = await peek(chunks, 2);
    if (Buffer.concat(head).toString("hex", 0, 2) !== "1f8b") return all;
    chunks = gunzipped(all);
  }
  return chunks;
}
