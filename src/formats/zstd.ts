import { Decompress } from "fzstd";
import { Unusable } from "../facts/dead-letter.js";
import { LIMITS } from "../limits.js";

const FRAME_MAGIC = 0xfd2fb528;
const SKIPPABLE_MAGIC = 0x184d2a5;
const RUN_BLOCK = 1;
/** The largest window, which is that of zstd's highest level. */
const LARGEST_WINDOW = 2 ** 27;
/** fzstd shifts its whole window for each block, so many tiny blocks could keep it busy for hours. */
const MOST_SHIFTED_BYTES = 2 ** 34;

export function decompressesTooFar(): Unusable {
  return new Unusable("too_large", `The data decompresses to more than ${LIMITS.decompressedBytes} bytes`);
}

/** Measures the frame at `start` without decompressing it (RFC 8878, section 3.1). */
function measureFrame(bytes: Buffer, start: number): { end: number; window: number; blocks: number } {
  const magic = bytes.readUInt32LE(start);
  if (magic >>> 4 === SKIPPABLE_MAGIC)
    return { end: start + 8 + bytes.readUInt32LE(start + 4), window: 0, blocks: 0 };
  if (magic !== FRAME_MAGIC) throw new RangeError("Not a zstd frame");
  const flags = bytes.readUInt8(start + 4);
  const isOneSegment = (flags & 0x20) !== 0;
  const sizeAt = start + (isOneSegment ? 5 : 6) + ((1 << (flags & 3)) >> 1);
  const sizeBytes = flags >> 6 === 0 ? Number(isOneSegment) : 1 << (flags >> 6);
  const declared = bytes.subarray(sizeAt, sizeAt + sizeBytes).reduceRight((sum, byte) => sum * 256 + byte, 0);
  const descriptor = bytes.readUInt8(start + 5);
  const window = isOneSegment ? declared + 256 : 2 ** (10 + (descriptor >> 3)) * (1 + (descriptor & 7) / 8);
  let [end, blocks] = [sizeAt + sizeBytes, 0];
  for (let isLast = false; !isLast; blocks++) {
    const header = bytes.readUIntLE(end, 3);
    isLast = (header & 1) === 1;
    end += 3 + (((header >> 1) & 3) === RUN_BLOCK ? 1 : header >> 3);
  }
  return { end: end + (flags & 4 ? 4 : 0), window, blocks };
}

/** Throws `Unusable` past the limit on decompressed size, and another error on damaged data. */
export function unzstd(bytes: Buffer): Buffer {
  const parts: Uint8Array[] = [];
  let [size, shifted] = [0, 0];
  const keep = (part: Uint8Array): void => {
    size += part.length;
    if (size > LIMITS.decompressedBytes) throw decompressesTooFar();
    if (part.length > 0 && parts.push(part) > LIMITS.arrayLength) throw decompressesTooFar();
  };
  for (let start = 0; start < bytes.length; ) {
    const { end, window, blocks } = measureFrame(bytes, start);
    shifted += window * blocks;
    if (window > LARGEST_WINDOW || shifted > MOST_SHIFTED_BYTES) throw decompressesTooFar();
    if (blocks > 0) new Decompress(keep).push(bytes.subarray(start, end), true);
    start = end;
  }
  return Buffer.concat(parts);
}
