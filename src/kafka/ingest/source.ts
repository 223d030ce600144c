import type { Config } from "../../config/schema.js";
import type { SourceConfig } from "../../config/sections/source-schema.js";
import { deadLetter, Unusable } from "../../facts/dead-letter.js";
import type { FactSink, IngestCounter } from "../../facts/sink.js";
import { AvroMessages } from "../../formats/avro/wire.js";
import { createDecoder, type Decoder, type Message } from "../../formats/decoding/decoder.js";
import { parseJson } from "../../formats/json.js";
import type { Incoming } from "../batches/decode.js";
import type { Fetched } from "../client/consume/cursor.js";
import type { Registry } from "../registry/client.js";
import { readsEncrypted } from "../registry/encryption.js";
import { extractHl7, plainHl7 } from "../registry/framed-hl7.js";
import { type Framed, mayBeFramed, unframe } from "../registry/framing.js";
import { isAbsent, SchemaCache, type WriterSchema } from "../registry/schema-cache.js";

const NO_REGISTRY = new Unusable(
  "unknown_schema",
  "The message names a schema in a registry, and kafka.schemaRegistry is not set",
);
/** Stands in for a key whose schema is not at hand. The decoder asks for this id only if it needs the key. */
const UNREAD_KEY_ID = 2 ** 32 - 1;
const UNREAD_KEY = plainFraming(UNREAD_KEY_ID, Buffer.alloc(0));
const ignore = (): void => {};
const UNCOUNTED: IngestCounter = { message: ignore, rejected: ignore, censored: ignore, unknownCode: ignore };

/** A source topic's decoder, which is handed each message bare or in Confluent's plain framing. */
export class Source {
  private readonly decoder: Decoder;
  private readonly schemas: SchemaCache | null;
  private readonly avro: AvroMessages;
  private neededKey = false;

  constructor(
    config: Config,
    private readonly source: SourceConfig,
    registry: Registry | null,
    avroSchemas: string[],
    warn: (warning: string) => void,
  ) {
    this.schemas =
      registry && new SchemaCache(registry, source.topic, (found) => readsEncrypted(found, config, source));
    const schemaById = (id: number): string | undefined => {
      this.neededKey ||= id === UNREAD_KEY_ID;
      return this.schemas?.textOf(id);
    };
    this.avro = new AvroMessages({ schemaById });
    this.decoder = createDecoder(config, source, { schemaById, avroSchemas, now: Date.now, warn });
    this.decoder.rows?.watchFields(warn);
  }

  async decode(
    { topic, partition, messages, askedAt }: Fetched,
    sink: FactSink,
    stopping: AbortSignal,
  ): Promise<void> {
    for (const incoming of messages) {
      const { offset, timestamp, key, value, schemaHeaders, unreadable } = incoming;
      const origin = { topic, partition, offset, file: null, line: null };
      const message = { key, value, origin, sent: timestamp, position: offset };
      if (unreadable) this.decoder.decodeBroken(unreadable, message, () => value, sink);
      else if (!schemaHeaders && !mayBeFramed(value) && !mayBeFramed(key)) this.decoder.decode(message, sink);
      else
        await this.decodeFramed(incoming, message, sink, (part) =>
          this.open(incoming, part, askedAt, stopping),
        );
    }
  }

  /**
   * Decodes a message that may name a registry's schema. The key's schema is fetched only on demand, since
   * few messages need their key, and a binary key may only look framed.
   */
  private async decodeFramed(
    { key, schemaHeaders }: Incoming,
    message: Message,
    sink: FactSink,
    open: (part: "key" | "value") => Promise<Buffer | Unusable | null>,
  ): Promise<void> {
    const value = await open("value");
    if (value instanceof Unusable) {
      this.schemas?.noteRefused(value);
      return this.decoder.decodeBroken(value, message, () => message.value, sink);
    }
    const isKeyFramed = key !== null && (Boolean(schemaHeaders?.key) || mayBeFramed(key));
    const attempt = (key: Buffer | null, counter: IngestCounter, keyProblem: Unusable | null): void => {
      this.neededKey = false;
      const isDiscarded = (): boolean => this.neededKey && !keyProblem;
      const passOn: FactSink = {
        counter,
        fact: (fact) => isDiscarded() || sink.fact(fact),
        deadLetter: (letter) => {
          const { code, message: cause } = this.neededKey && keyProblem ? keyProblem : letter;
          if (!isDiscarded())
            sink.deadLetter(
              deadLetter(code, cause, letter.source, letter.payload && (message.value ?? message.key)),
            );
        },
      };
      this.decoder.decode({ ...message, key, value }, passOn);
    };
    attempt(isKeyFramed ? UNREAD_KEY : key, sink.counter, null);
    if (!this.neededKey) return;
    const opened = await open("key");
    if (opened instanceof Unusable) attempt(UNREAD_KEY, UNCOUNTED, opened);
    else attempt(opened, UNCOUNTED, null);
  }

  private async open(
    incoming: Incoming,
    part: "key" | "value",
    readAt: number,
    stopping: AbortSignal,
  ): Promise<Buffer | Unusable | null> {
    const bytes = incoming[part];
    const framed = bytes && unframe(bytes, incoming.schemaHeaders?.[part]);
    if (!framed || framed instanceof Unusable) return framed ?? bytes;
    const isHl7 = part === "value" && this.source.format === "hl7v2";
    const hl7 = isHl7 && plainHl7(framed.body);
    if (hl7) return hl7;
    const { schemas } = this;
    const schema = schemas
      ? (schemas.known(framed.name) ?? (await schemas.fetch(framed.name, part, readAt, stopping)))
      : NO_REGISTRY;
    const opened = reframe(framed, schema);
    return isHl7 && !(opened instanceof Unusable) ? this.unwrapHl7(opened) : opened;
  }

  private unwrapHl7(bytes: Buffer): Buffer | Unusable {
    try {
      return extractHl7(bytes[0] === 0 ? this.avro.read(bytes) : parseJson(bytes.toString()));
    } catch (error) {
      return error instanceof Unusable ? error : extractHl7(null);
    }
  }
}

function reframe({ body }: Framed, schema: WriterSchema | Unusable): Buffer | Unusable {
  if (!(schema instanceof Unusable)) return schema.type === "json" ? body : plainFraming(schema.id, body);
  // JSON needs no schema to be read.
  const isJson =
    /^(?:\{\s*"|"MSH)/.test(body.toString("latin1", 0, 16)) &&
    /[}"]/.test(body.toString("latin1", body.length - 1));
  return isJson && (schema === NO_REGISTRY || isAbsent(schema)) ? body : schema;
}

function plainFraming(id: number, body: Buffer): Buffer {
  const header = Buffer.alloc(5);
  header.writeUInt32BE(id, 1);
  return Buffer.concat([header, body]);
}
