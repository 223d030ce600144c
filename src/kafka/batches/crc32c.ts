import { readFileSync } from "node:fs";
import { endianness } from "node:os";

const POLYNOMIAL = 0x82f63b78;

/** Shorter inputs are not worth folding, since over 3 kB are left for the tables after a fold. */
const WORTH_FOLDING = 4096;

/**
 * Every byte to and from the broker is checksummed. For speed, assembly/checksum.ts first folds a long batch
 * into a short one with the same CRC.
 */
const code = readFileSync(new URL("../../../dist/kafka/batches/checksum.wasm", import.meta.url));
const { memory, fold } = new WebAssembly.Instance(new WebAssembly.Module(code)).exports as {
  memory: WebAssembly.Memory;
  fold(crc: number, length: number): number;
};
const room = new Uint8Array(memory.buffer);

/** The lookup tables of slicing-by-8: eight of 256 entries, for eight bytes a step. */
const TABLES = new Int32Array(8 * 256);
for (let i = 0; i < 256; i++) {
  let crc = i;
  for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? POLYNOMIAL : 0);
  TABLES[i] = crc;
}
for (let i = 256; i < TABLES.length; i++)
  TABLES[i] = (TABLES[i - 256]! >>> 8) ^ TABLES[TABLES[i - 256]! & 255]!;

const IS_LITTLE_ENDIAN = endianness() === "LE";

function addBytes(start: number, bytes: Uint8Array, from: number, to: number): number {
  let crc = start;
  for (let at = from; at < to; at++) crc = (crc >>> 8) ^ TABLES[(crc ^ bytes[at]!) & 255]!;
  return crc;
}

/** Sums eight bytes a step. The four lookups that do not depend on the previous step come first. */
function addWords(start: number, words: Int32Array): number {
  let crc = start;
  for (let at = 0, end = words.length; at < end; at += 2) {
    const low = crc ^ words[at]!;
    const high = words[at + 1]!;
    crc =
      TABLES[768 + (high & 255)]! ^
      TABLES[512 + ((high >>> 8) & 255)]! ^
      TABLES[256 + ((high >>> 16) & 255)]! ^
      TABLES[high >>> 24]! ^
      (TABLES[1792 + (low & 255)]! ^ TABLES[1536 + ((low >>> 8) & 255)]!) ^
      (TABLES[1280 + ((low >>> 16) & 255)]! ^ TABLES[1024 + (low >>> 24)]!);
  }
  return crc;
}

function addByTables(start: number, bytes: Uint8Array): number {
  const { buffer, byteOffset, length } = bytes;
  const head = -byteOffset & 3;
  if (length < head + 8 || !IS_LITTLE_ENDIAN) return addBytes(start, bytes, 0, length);
  const words = new Int32Array(buffer, byteOffset + head, 2 * ((length - head) >>> 3));
  const crc = addWords(addBytes(start, bytes, 0, head), words);
  return addBytes(crc, bytes, head + words.byteLength, length);
}

export function crc32c(bytes: Uint8Array): number {
  let crc = -1;
  let at = 0;
  while (bytes.length - at >= WORTH_FOLDING) {
    const part = bytes.subarray(at, at + room.length);
    room.set(part);
    crc = addByTables(0, room.subarray(fold(crc, part.length), part.length));
    at += part.length;
  }
  return ~addByTables(crc, at === 0 ? bytes : bytes.subarray(at)) >>> 0;
}
