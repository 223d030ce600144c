import type { Config } from "../../config/schema.js";
import type { SourceConfig } from "../../config/sections/source-schema.js";
import { Unusable } from "../../facts/dead-letter.js";
import type { FactSink } from "../../facts/sink.js";
import { LIMITS } from "../../limits.js";
import type { WriterSchemas } from "../avro/wire.js";
import type { Conventions } from "../conventions.js";
import { type Delivery, Feed } from "../feed/feed.js";
import type { FeedTimeOptions } from "../feed/feed-times.js";
import { readStatement } from "../feed/statement-facts.js";
import { readFhir } from "../fhir/read.js";
import { readHl7 } from "../hl7v2/read.js";
import { isObject, type JsonObject } from "../json.js";
import { readOmop } from "../omop/read.js";
import { openConnect } from "../rows/envelopes/connect.js";
import type { Cells } from "../rows/fields.js";
import { FlatJson } from "../rows/flat-json.js";
import { RecordReader } from "../rows/record.js";
import { ResultReader } from "../rows/result.js";
import type { Statement } from "../statement.js";
import { unwrapHl7 } from "./hl7-wrapping.js";
import { MessageBuffer, type Payload } from "./message-buffer.js";
import { MessageParser } from "./message-parser.js";
import { readOmopDelete, readOmopMessage } from "./omop-changes.js";

export { confluentSchemaId } from "../avro/wire.js";

export interface DecoderOptions extends WriterSchemas, FeedTimeOptions {
  /**
   * Called once for each warning about input that was read but may not be what the user meant. Callers should
   * show these warnings.
   */
  readonly warn?: ((warning: string) => void) | undefined;
}

export interface Message extends Delivery {
  /** Null is a tombstone. */
  readonly value: Buffer | null;
  readonly key: Buffer | null;
}

const NO_PAYLOAD: Payload = () => null;

/** Turns one source's messages into facts and dead letters. No input makes it throw. */
export class Decoder {
  readonly conventions: Conventions;
  /** Null for FHIR, HL7 and OMOP, which have no fields to map. */
  readonly rows: RecordReader | ResultReader | null = null;
  private readonly feed: Feed;
  private readonly parser: MessageParser;
  private readonly flatJson: FlatJson | null;

  constructor(config: Config, source: SourceConfig, options: DecoderOptions) {
    this.conventions = { decimal: source.decimal, dateOrder: source.dateOrder };
    this.feed = new Feed(config, source, this.conventions, options);
    this.feed.onWarning = options.warn;
    this.parser = new MessageParser(options);
    if (source.format === "record") this.rows = new RecordReader(this.feed);
    if (source.format === "result") this.rows = new ResultReader(this.feed);
    this.flatJson = this.rows && new FlatJson(this.rows.fields);
  }

  decode({ value, key, origin, sent, position }: Message, sink: FactSink): void {
    this.attempt(
      { origin, sent, position },
      () => value ?? key,
      sink,
      (buffer) => {
        if (value === null) this.readTombstone(this.parser.key(key), buffer);
        else this.readBytes(value, key, buffer);
      },
    );
  }

  /** Decodes JSON or Avro that a file's reader has parsed. */
  decodeData(data: unknown, delivery: Delivery, payload: Payload, sink: FactSink): void {
    this.attempt(delivery, payload, sink, (buffer) => this.readData(data, false, null, buffer));
  }

  /** Decodes a table's row, whose cells are in the slots of `rows.fields`. */
  decodeCells(cells: Cells, delivery: Delivery, payload: Payload, sink: FactSink): void {
    this.attempt(delivery, payload, sink, (buffer) => this.rows!.readRow(cells, delivery, buffer));
  }

  /** Decodes a row of an OMOP file. `table` is the file's name, or null where the columns must show the table. */
  decodeOmopRow(
    row: JsonObject,
    table: string | null,
    delivery: Delivery,
    payload: Payload,
    sink: FactSink,
  ): void {
    this.attempt(delivery, payload, sink, (buffer) =>
      this.readStatements(readOmop(row, table, this.feed), buffer),
    );
  }

  /** Makes a dead letter of a part of a file that its reader could not parse. */
  decodeBroken(problem: Unusable, delivery: Delivery, payload: Payload, sink: FactSink): void {
    this.attempt(delivery, payload, sink, (buffer) => buffer.refuse(problem));
  }

  private attempt(
    delivery: Delivery,
    payload: Payload,
    sink: FactSink,
    read: (buffer: MessageBuffer) => void,
  ): void {
    sink.counter.message(this.feed.source.topic);
    const buffer = new MessageBuffer(delivery, this.feed.config.pseudonymize ? NO_PAYLOAD : payload, sink);
    try {
      read(buffer);
    } catch (error) {
      buffer.refuse(error);
    }
    buffer.flush();
  }

  private readBytes(value: Buffer, key: Buffer | null, buffer: MessageBuffer): void {
    if (value.length > LIMITS.messageBytes) {
      throw new Unusable("too_large", `The message is longer than ${LIMITS.messageBytes} bytes`);
    }
    const cells = this.flatJson?.pick(value);
    if (cells) this.rows!.readRow(cells, buffer.delivery, buffer);
    else if (this.feed.source.format === "hl7v2")
      this.readStatements(readHl7(unwrapHl7(value, this.parser), this.feed), buffer);
    else this.readData(this.parser.value(value), this.parser.isAvro(value), key, buffer);
  }

  private readData(data: unknown, isAvro: boolean, key: Buffer | null, buffer: MessageBuffer): void {
    const message = openConnect(data);
    // Connect's null payload is a tombstone. A bare `null` is more likely a producer's bug than a wish to erase.
    if (message === null && data !== null) this.readTombstone(this.parser.key(key), buffer);
    else if (this.feed.source.format === "fhir") this.readStatements(readFhir(message, this.feed), buffer);
    else if (isObject(message))
      this.readRow(
        message,
        isAvro || (message !== data && isObject((data as JsonObject).schema)),
        key,
        buffer,
      );
    else throw new Unusable("malformed", "The message is not a JSON object or an Avro record");
  }

  private readRow(row: JsonObject, isTyped: boolean, key: Buffer | null, buffer: MessageBuffer): void {
    if (this.rows) this.rows.readMessage(row, isTyped, () => this.parser.key(key), buffer.delivery, buffer);
    else this.readStatements(readOmopMessage(row, this.feed), buffer);
  }

  private readTombstone(key: unknown, buffer: MessageBuffer): void {
    const { rows, feed } = this;
    if (rows) rows.deleteRow({ before: null, revision: null }, key, buffer.delivery, buffer);
    else if (feed.source.format === "omop") this.readStatements(readOmopDelete(key, null, feed), buffer);
    else throw new Unusable("unsupported", "A tombstone has no meaning on a FHIR or HL7 source");
  }

  /** Turns statements into facts. An unusable one becomes a dead letter, and the others are still read. */
  private readStatements(statements: readonly Statement[], buffer: MessageBuffer): void {
    const { origin, sent, position: first } = buffer.delivery;
    statements.forEach((statement, at) => {
      // Within a message, the later statement is the later version.
      const position = first + at / statements.length / 2;
      try {
        readStatement(this.feed, statement, { origin, sent, position }, buffer);
      } catch (error) {
        buffer.refuse(error);
      }
    });
  }
}

export function createDecoder(config: Config, source: SourceConfig, options: DecoderOptions): Decoder {
  return new Decoder(config, source, options);
}
