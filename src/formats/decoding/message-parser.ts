import { Unusable } from "../../facts/dead-letter.js";
import { LIMITS } from "../../limits.js";
import {
  AvroMessages,
  CONFLUENT_HEADER_BYTES,
  confluentSchemaId,
  isAvroMessage,
  type WriterSchemas,
} from "../avro/wire.js";
import { parseJson } from "../json.js";
import { openConnect } from "../rows/envelopes/connect.js";
import { unwrapUnion } from "../rows/envelopes/unions.js";
import { decodeText } from "../text.js";

/** Confluent's JSON Schema serializer puts Avro's header before plain JSON. */
function isFramedJson(bytes: Buffer): boolean {
  const opening = bytes.toString("latin1", CONFLUENT_HEADER_BYTES, CONFLUENT_HEADER_BYTES + 2);
  return confluentSchemaId(bytes) !== null && opening === '{"' && bytes.at(-1) === 0x7d;
}

function textOf(bytes: Buffer): string {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return bytes.toString("utf16le", 2);
  const text = decodeText(bytes);
  return text.charCodeAt(0) === 0xfeff ? text.slice(1) : text;
}

/** Parses the bytes of a Kafka key or value, JSON or Avro, into plain data. */
export class MessageParser {
  private readonly avro: AvroMessages;

  constructor(schemas: WriterSchemas) {
    this.avro = new AvroMessages(schemas);
  }

  isAvro(bytes: Buffer): boolean {
    return isAvroMessage(bytes) && !isFramedJson(bytes);
  }

  value(bytes: Buffer): unknown {
    if (bytes.length === 0) throw new Unusable("malformed", "The message is empty");
    if (!isAvroMessage(bytes)) return parseJson(textOf(bytes));
    return isFramedJson(bytes)
      ? parseJson(textOf(bytes.subarray(CONFLUENT_HEADER_BYTES)))
      : this.avro.read(bytes);
  }

  /** Parses a key. Text that is not quoted or in braces is the key itself, so `007` stays `007`. */
  key(bytes: Buffer | null): unknown {
    if (bytes === null) return null;
    if (bytes.length > LIMITS.messageBytes) throw new Unusable("too_large", "The message's key is too long");
    if (isAvroMessage(bytes)) return this.value(bytes);
    const text = textOf(bytes).trim();
    if (/\p{Cc}/u.test(text) && !text.startsWith("{")) {
      throw new Unusable("no_patient", "The message's key is binary, where text, JSON or Avro is needed");
    }
    return /^(?:"|\{\s*")/.test(text) ? unwrapUnion(openConnect(parseJson(text))) : text;
  }
}
