import avsc from "avsc";

const EMPTY = 0xc15d213aa4d7a795n;

/** Avro's CRC-64 of a schema's parsing canonical form, little-endian as single-object encoding has it. */
export function fingerprint(schema: avsc.Type | string): Buffer {
  const type = typeof schema === "string" ? avsc.Type.forSchema(JSON.parse(schema)) : schema;
  let crc = EMPTY;
  for (const byte of Buffer.from(JSON.stringify(type.schema()))) {
    crc ^= BigInt(byte);
    for (let bit = 0; bit < 8; bit++) crc = (crc >> 1n) ^ (EMPTY & -(crc & 1n));
  }
  const bytes = Buffer.alloc(8);
  bytes.writeBigUInt64LE(crc);
  return bytes;
}
