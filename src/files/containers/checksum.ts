import zlib from "node:zlib";

/**
 * Throws where a CRC-32 is given and the bytes do not match it. Node before 20.15 has no `crc32`, and skips
 * the check.
 */
export function checkCrc(bytes: Uint8Array, crc: number | undefined): void {
  if (crc !== undefined && zlib.crc32 && zlib.crc32(bytes) !== crc >>> 0)
    throw new RangeError("The checksum is wrong");
}
