import { createRequire } from "node:module";
import zlib from "node:zlib";
import { Unusable } from "../../facts/dead-letter.js";
import { LIMITS } from "../../limits.js";
import { decompressesTooFar, unzstd } from "../zstd.js";
import { malformedAvro } from "./cursor.js";

export type Codec = (block: Buffer) => Buffer;

const CHECKSUM_BYTES = 4;

/** Avro follows each Snappy block with the CRC-32 of its content. */
function unsnappy(block: Buffer): Buffer {
  const snappy: { uncompress(block: Buffer, maxLength: number): Buffer } = createRequire(import.meta.url)(
    "snappyjs",
  );
  const content = snappy.uncompress(block.subarray(0, -CHECKSUM_BYTES), LIMITS.decompressedBytes);
  // zlib.crc32 came with Node 20.15.
  const isIntact = !zlib.crc32 || zlib.crc32(content) === block.readUInt32BE(block.length - CHECKSUM_BYTES);
  if (!isIntact) throw malformedAvro("has a block whose checksum is wrong");
  return content;
}

const CODECS = new Map<string, Codec>([
  ["null", (block) => block],
  ["deflate", (block) => zlib.inflateRawSync(block, { maxOutputLength: LIMITS.decompressedBytes })],
  ["snappy", unsnappy],
  ["zstandard", unzstd],
]);

/** The codec that a container's header names. It throws only `Unusable`. */
export function blockCodec(name: string): Codec {
  const codec = CODECS.get(name);
  if (!codec) throw new Unusable("unsupported", `Its Avro codec is none of ${[...CODECS.keys()].join(", ")}`);
  return (block) => {
    try {
      return codec(block);
    } catch (error) {
      if (error instanceof Unusable) throw error;
      const { code, message } = error as NodeJS.ErrnoException;
      const isTooLarge = code === "ERR_BUFFER_TOO_LARGE" || message.includes("too big");
      throw isTooLarge ? decompressesTooFar() : malformedAvro("has a block that cannot be decompressed");
    }
  };
}
