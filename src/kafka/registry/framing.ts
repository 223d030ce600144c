import { Unusable } from "../../facts/dead-letter.js";
import type { SchemaName } from "./client.js";

/** By the first byte: a zero and an id of 4 bytes, or a one and a GUID of 16. */
const NAME_BYTES = [5, 17];

export interface Framed {
  readonly name: SchemaName;
  readonly body: Buffer;
}

export function mayBeFramed(bytes: Buffer | null): boolean {
  return bytes !== null && bytes.length >= (NAME_BYTES[bytes[0]!] ?? Infinity);
}

/** Confluent's serializers name the schema before the bytes, or in a header. Null where neither does. */
export function unframe(bytes: Buffer, header: Buffer | null | undefined): Framed | Unusable | null {
  const naming = header ?? bytes;
  if (!mayBeFramed(naming)) {
    return header
      ? new Unusable("malformed", "The message's schema header holds neither an id nor a GUID")
      : null;
  }
  const name =
    naming[0] === 0
      ? naming.readUInt32BE(1)
      : naming.toString("hex", 1, NAME_BYTES[1]).replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
  return { name, body: header ? bytes : bytes.subarray(NAME_BYTES[naming[0]!]) };
}
