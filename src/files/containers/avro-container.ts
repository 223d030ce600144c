import { Unusable } from "../../facts/dead-letter.js";
import { blockCodec, type Codec } from "../../formats/avro/codecs.js";
import { compileAvro, type DatumReader } from "../../formats/avro/compile.js";
import { AvroCursor, malformedAvro } from "../../formats/avro/cursor.js";
import { LIMITS } from "../../limits.js";
import type { Chunks } from "../bytes.js";
import { broken, type Entry } from "../entry.js";
import { BATCH_ENTRIES } from "../text/split-text.js";
import { ByteQueue } from "./byte-queue.js";

export const AVRO_MAGIC = "Obj\x01";
const SYNC_BYTES = 16;
const BLOCK_HEADER_BYTES = 20;
const BATCH_BYTES = 64 * 1024;

interface Header {
  readonly read: DatumReader;
  readonly codec: Codec;
  readonly sync: Buffer;
}

async function readHeader(queue: ByteQueue): Promise<Header> {
  for (let length = BATCH_BYTES; ; length *= 4) {
    const hasMore = await queue.fill(length);
    const cursor = new AvroCursor(queue.bytes, AVRO_MAGIC.length);
    const metadata = new Map<string, string>();
    let sync: Buffer;
    try {
      cursor.eachItem(() => metadata.set(cursor.string(), cursor.string()));
      sync = Buffer.from(cursor.take(SYNC_BYTES));
    } catch {
      if (hasMore && length < LIMITS.messageBytes) continue;
      throw malformedAvro("has a damaged header");
    }
    queue.drop(cursor.at);
    const codec = blockCodec(metadata.get("avro.codec") ?? "null");
    return { read: compileAvro(metadata.get("avro.schema") ?? ""), codec, sync };
  }
}

/** Reads one block, and leaves the queue at the start of the next, even if this one is unusable. */
async function takeBlock(
  queue: ByteQueue,
  { codec, sync }: Header,
): Promise<{ count: number; bytes: Buffer }> {
  let block: { count: number; bytes: Buffer };
  try {
    await queue.fill(BLOCK_HEADER_BYTES);
    const head = new AvroCursor(queue.bytes);
    const [count, size] = [head.count(), head.count()];
    if (size > LIMITS.decompressedBytes) {
      throw new Unusable("too_large", `An Avro block is longer than ${LIMITS.decompressedBytes} bytes`);
    }
    await queue.fill(head.at + size + SYNC_BYTES);
    const cursor = new AvroCursor(queue.bytes, head.at);
    block = { count, bytes: cursor.take(size) };
    if (count < 0 || !cursor.take(SYNC_BYTES).equals(sync)) throw malformedAvro("has a damaged block");
    queue.drop(cursor.at);
  } catch (error) {
    await queue.dropThrough(sync);
    throw error;
  }
  return { count: block.count, bytes: codec(block.bytes) };
}

async function* readBlocks(queue: ByteQueue, header: Header): AsyncGenerator<Entry[], void> {
  let line = 1;
  while (await queue.fill(1)) {
    let batch: Entry[] = [];
    try {
      const { count, bytes } = await takeBlock(queue, header);
      if (count > bytes.length) throw malformedAvro("has a block that claims more records than it can hold");
      let [at, batchStart] = [0, 0];
      for (let record = 0; record < count; record++, line++) {
        const cursor = new AvroCursor(bytes, at);
        const data = header.read(cursor);
        batch.push(
          cursor.limitError
            ? broken(line, cursor.limitError, null)
            : { kind: "data", line, data, text: null },
        );
        at = cursor.at;
        if (batch.length < BATCH_ENTRIES && at - batchStart < BATCH_BYTES && cursor.values < BATCH_ENTRIES)
          continue;
        yield batch;
        [batch, batchStart] = [[], at];
      }
      if (at < bytes.length) throw malformedAvro("has a block that goes on past its records");
    } catch (error) {
      if (!(error instanceof Unusable)) throw error;
      batch.push(
        broken(line++, new Unusable(error.code, `${error.message}. The rest of the block is lost`), null),
      );
    }
    yield batch;
  }
}

/** The records of an Avro object container file. After a damaged block, reading goes on with the next. */
export async function readContainer(chunks: Chunks): Promise<AsyncGenerator<Entry[], void>> {
  const queue = new ByteQueue(chunks);
  return readBlocks(queue, await readHeader(queue));
}
