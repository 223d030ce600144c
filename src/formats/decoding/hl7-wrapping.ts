import { Unusable } from "../../facts/dead-letter.js";
import { CONFLUENT_HEADER_BYTES, confluentSchemaId, isAvroMessage } from "../avro/wire.js";
import { isObject, parseJson } from "../json.js";
import { decodeText } from "../text.js";
import type { MessageParser } from "./message-parser.js";

const OPENING = /^(?:\xef\xbb\xbf|[\s\0\ufeff])*(?:MSH|[FB]HS)/;
const PEEKED_BYTES = 64;
const DEEPEST = 3;

const opensHl7 = (bytes: Buffer): boolean => OPENING.test(bytes.toString("latin1", 0, PEEKED_BYTES));
const opensJson = (bytes: Buffer): boolean => bytes[0] === 0x22 || bytes[0] === 0x7b;

function messagesIn(data: unknown, depth: number): Buffer[] {
  if (isObject(data))
    return depth > 0 ? Object.values(data).flatMap((one) => messagesIn(one, depth - 1)) : [];
  const bytes = typeof data === "string" ? Buffer.from(data) : data;
  return Buffer.isBuffer(bytes) && opensHl7(bytes) ? [bytes] : [];
}

/** Returns the HL7 bytes of a message that a serializer may have wrapped in Avro, JSON or a registry's header. */
export function unwrapHl7(bytes: Buffer, parser: MessageParser): Buffer {
  const isUtf16 = bytes[0] === 0 && bytes[1] !== 0 && bytes[2] === 0;
  if (isUtf16 || !(isAvroMessage(bytes) || opensJson(bytes)) || opensHl7(bytes)) return bytes;
  const isFramed = confluentSchemaId(bytes) !== null;
  const body = isFramed ? bytes.subarray(CONFLUENT_HEADER_BYTES) : bytes;
  // Confluent writes a schema of plain bytes with no length before them.
  if (body.toString("latin1", 0, 4).match(/^\v?(?:MSH|[FB]HS)/)) return body;
  const isJson = opensJson(body) && /["}]\s*$/.test(body.toString("latin1", body.length - 3));
  const found = messagesIn(isJson ? parseJson(decodeText(body)) : parser.value(bytes), DEEPEST);
  if (found.length === 1) return found[0]!;
  throw new Unusable("malformed", "The message is JSON or Avro, and must then hold HL7 in exactly one field");
}
