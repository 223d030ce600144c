import { endianness } from "node:os";

const POLYNOMIAL = 0x82f63b78;

/** Eight tables of 256, for eight bytes a step. Every byte to and from the broker passes through here. */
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

/** The half that does not wait for the last step comes first. */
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

export function crc32c(bytes: Uint8Array): number {
  const { buffer, byteOffset, length } = bytes;
  const head = -byteOffset & 3;
  if (length < head + 8 || !IS_LITTLE_ENDIAN) return ~addBytes(-1, bytes, 0, length) >>> 0;
  const words = new Int32Array(buffer, byteOffset + head, 2 * ((length - head) >>> 3));
  const crc = addWords(addBytes(-1, bytes, 0, head), words);
  return ~addBytes(crc, bytes, head + words.byteLength, length) >>> 0;
}
