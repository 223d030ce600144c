import { Unusable } from "../../facts/dead-letter.js";
import type { SchemaHeader } from "../batches/decode.js";

/**
 * Apicurio numbers its schemas in two ways. `eitherId` is an id in the message's prefix, which does not say
 * which way.
 */
export type ApicurioId = `${"globalId" | "contentId" | "eitherId"} ${bigint}`;

/** Confluent's id, which holds within one context, or its GUID; or one of Apicurio's ids. */
export type SchemaName = number | `guid ${string}` | ApicurioId;

export interface Framed {
  readonly name: SchemaName;
  readonly body: Buffer;
}

/** The length of Confluent's prefix, by its first byte: a zero and an id of 4 bytes, or a one and a GUID of 16. */
const PREFIX_BYTES = [5, 17];
const APICURIO_ID_BYTES = 8;
const JSON_OBJECT = /^\s*(?:\[\s*)?\{\s*"/;
const BAD_HEADER = new Unusable("malformed", "The message's schema header holds neither an id nor a GUID");

export function mayBeFramed(bytes: Buffer | null): boolean {
  return bytes !== null && bytes.length >= (PREFIX_BYTES[bytes[0]!] ?? Infinity);
}

function looksLikeJson(body: Buffer): boolean {
  return (
    JSON_OBJECT.test(body.toString("latin1", 0, 32)) &&
    /[}\]]\s*$/.test(body.toString("latin1", Math.max(body.length - 4, 0)))
  );
}

function confluentName(prefix: Buffer): SchemaName {
  if (prefix[0] === 0) return prefix.readUInt32BE(1);
  const digits = prefix.toString("hex", 1, PREFIX_BYTES[1]);
  return `guid ${digits.replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-")}`;
}

function unframeByHeader(body: Buffer, { kind, bytes }: SchemaHeader): Framed | Unusable | null {
  if (kind === "confluent") return mayBeFramed(bytes) ? { name: confluentName(bytes), body } : BAD_HEADER;
  // Apicurio's serializers can write Avro as JSON, which needs no schema to be read.
  if (looksLikeJson(body)) return null;
  return bytes.length === APICURIO_ID_BYTES
    ? { name: `${kind} ${bytes.readBigUInt64BE()}`, body }
    : BAD_HEADER;
}

/** Finds the schema that a serializer named, in a header or before the bytes. Null where it named none. */
export function unframe(bytes: Buffer, header: SchemaHeader | undefined): Framed | Unusable | null {
  if (header) return unframeByHeader(bytes, header);
  if (!mayBeFramed(bytes)) return null;
  const name = confluentName(bytes);
  // No registry gives out the id 0, so these four zeros are the first half of an id of eight bytes.
  if (name === 0 && bytes.length > APICURIO_ID_BYTES)
    return { name: `eitherId ${bytes.readBigUInt64BE(1)}`, body: bytes.subarray(1 + APICURIO_ID_BYTES) };
  return { name, body: bytes.subarray(PREFIX_BYTES[bytes[0]!]) };
}
