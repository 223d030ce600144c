import { createRequire } from "node:module";
import { gunzipSync } from "node:zlib";
import { Unusable } from "../../facts/dead-letter.js";
import { decompressesTooFar, unzstd } from "../../formats/zstd.js";
import { LIMITS } from "../../limits.js";

// snappyjs and lz4js ship no types.
const load = createRequire(import.meta.url);
const snappy: { uncompress(block: Buffer, maxLength: number): Buffer } = load("snappyjs");
const lz4: {
  decompressBlock(source: Buffer, target: Buffer, at: number, length: number, targetAt: number): number;
} = load("lz4js");

const XERIAL_MAGIC = Buffer.from("\x82SNAPPY\0", "latin1");
const XERIAL_HEADER_BYTES = 16;
const LZ4_MAGIC = 0x184d2204;
const LZ4_FLAGS = { blockChecksum: 16, contentSize: 8, dictionary: 1 } as const;

/** Decompresses by the codec number of a batch's attributes, to at most `LIMITS.decompressedBytes`. */
export function decompress(codec: number, bytes: Buffer): Buffer {
  if (codec === 0) return bytes;
  const inflate = [gunzip, unsnappy, unlz4, unzstd][codec - 1];
  if (!inflate) throw new Unusable("unsupported", `Compression type ${codec} is unknown`);
  return inflate(bytes);
}

function gunzip(bytes: Buffer): Buffer {
  try {
    return gunzipSync(bytes, { maxOutputLength: LIMITS.decompressedBytes });
  } catch (error) {
    throw (error as NodeJS.ErrnoException).code === "ERR_BUFFER_TOO_LARGE" ? decompressesTooFar() : error;
  }
}

/** Java frames its blocks as xerial does; librdkafka sends one bare block. */
function unsnappy(bytes: Buffer): Buffer {
  const framed = bytes.subarray(0, XERIAL_MAGIC.length).equals(XERIAL_MAGIC);
  const blocks = framed ? [] : [bytes];
  for (let at = XERIAL_HEADER_BYTES; framed && at < bytes.length; ) {
    const end = at + 4 + bytes.readUInt32BE(at);
    blocks.push(bytes.subarray(at + 4, end));
    at = end;
  }
  if (blocks.reduce((size, block) => size + snappyLength(block), 0) > LIMITS.decompressedBytes)
    throw decompressesTooFar();
  return Buffer.concat(blocks.map((block) => snappy.uncompress(block, LIMITS.decompressedBytes)));
}

function snappyLength(block: Buffer): number {
  let length = 0;
  for (let at = 0; at < 5; at++) {
    length += (block.readUInt8(at) & 127) * 128 ** at;
    if (block[at]! < 128) break;
  }
  return length;
}

/** lz4js's own frame reader has no bound, and looks for a block's checksum on the wrong side of it. */
function unlz4(bytes: Buffer): Buffer {
  if (bytes.readUInt32LE(0) !== LZ4_MAGIC) throw new RangeError("Not an LZ4 frame");
  const flags = bytes.readUInt8(4);
  const blockBytes = 1 << (8 + 2 * ((bytes.readUInt8(5) >> 4) & 7));
  let at = 7 + (flags & LZ4_FLAGS.contentSize ? 8 : 0) + (flags & LZ4_FLAGS.dictionary ? 4 : 0);
  let target = Buffer.alloc(0);
  let size = 0;
  for (let header = bytes.readInt32LE(at); header !== 0; header = bytes.readInt32LE(at)) {
    const length = header & 0x7fffffff;
    at += 4;
    if (length > blockBytes || at + length > bytes.length) throw new RangeError("An LZ4 block overruns");
    if (size + blockBytes > target.length) {
      const grown = Buffer.alloc(Math.min(2 * size, LIMITS.decompressedBytes) + blockBytes);
      target.copy(grown, 0, 0, size);
      target = grown;
    }
    const stored = header < 0;
    size = stored
      ? size + bytes.copy(target, size, at, at + length)
      : lz4.decompressBlock(bytes, target, at, length, size);
    if (size > LIMITS.decompressedBytes) throw decompressesTooFar();
    if (!(size <= target.length)) throw new RangeError("An LZ4 block overruns");
    at += length + (flags & LZ4_FLAGS.blockChecksum ? 4 : 0);
  }
  return target.subarray(0, size);
}
