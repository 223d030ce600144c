import { Unusable } from "../../facts/dead-letter.js";
import { isObject } from "../../formats/json.js";

/** HL7's first segment, perhaps after a byte-order mark, blanks or the start of an MLLP frame. */
const OPENING = /^(?:\xef\xbb\xbf|\ufeff)?\s*(?:MSH|[FB]HS)[^\w\s]/;
const OPENING_BYTES = 64;

/** HL7 that a registry's serializer wrote as bare bytes, or as an Avro string. Neither needs its schema. */
export function plainHl7(body: Buffer): Buffer | null {
  // An Avro string starts with its length, perhaps after a union's branch. It is tried before bare HL7, as a
  // length may look like a blank.
  for (const start of [0, 1]) {
    let [at, zigzag] = [start, 0];
    do zigzag += ((body[at] ?? 0) & 127) * 128 ** (at - start);
    while (body[at++]! > 127 && at < start + 5);
    if (zigzag === 2 * (body.length - at) && isHl7(body.subarray(at))) return body.subarray(at);
  }
  return isHl7(body) ? body : null;
}

/** HL7 as a JSON string, or as the one field of a record that holds any. */
export function extractHl7(data: unknown): Buffer | Unusable {
  const found = textsOf(data).filter(isHl7);
  if (found.length === 1) return found[0]!;
  return new Unusable("unsupported", "The message has a registry's framing, and not one HL7 text inside it");
}

function textsOf(data: unknown): Buffer[] {
  if (typeof data === "string") return [Buffer.from(data)];
  if (Buffer.isBuffer(data)) return [data];
  return isObject(data) ? Object.values(data).flatMap(textsOf) : [];
}

function isHl7(bytes: Buffer): boolean {
  return OPENING.test(bytes.toString("latin1", 0, OPENING_BYTES));
}
