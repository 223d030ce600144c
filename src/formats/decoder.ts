import type { Config } from "../config/schema.js";
import type { SourceConfig } from "../config/source-schema.js";
import { describeError } from "../errors.js";
import { deadLetter, Unusable } from "../facts/dead-letter.js";
import type { FactSink } from "../facts/sink.js";
import { LIMITS } from "../limits.js";
import type { WriterSchemas } from "./avro/wire.js";
import type { Conventions } from "./conventions.js";
import { type Delivery, Feed } from "./feed.js";
import { readFhir } from "./fhir/read.js";
import { readHl7 } from "./hl7v2/read.js";
import { isObject } from "./json.js";
import { MessageParser } from "./message-parser.js";
import { openConnect } from "./rows/connect.js";
import { readChange } from "./rows/debezium.js";
import { FlatJson } from "./rows/flat-json.js";
import { RecordReader } from "./rows/record.js";
import { ResultReader } from "./rows/result.js";
import type { Cells } from "./rows/row-reader.js";
import type { Statement } from "./statement.js";
import { readStatement } from "./statement-facts.js";

export { confluentSchemaId } from "./avro/wire.js";

export interface DecoderOptions extends WriterSchemas {
  readonly now: () => number;
}

export interface Message extends Delivery {
  /** Null is a tombstone. */
  readonly value: Buffer | null;
  readonly key: Buffer | null;
}

/** A message's bytes, made only if a dead letter needs them. */
type Payload = () => Buffer | null;

const TOMBSTONE = Symbol("tombstone");
const NO_KEY = (): null => null;

/** Turns one source's messages into facts and dead letters. No input makes it throw. */
export class Decoder {
  readonly conventions: Conventions;
  /** Null for FHIR and HL7, which have no fields to map. */
  readonly rows: RecordReader | ResultReader | null = null;
  private readonly feed: Feed;
  private readonly parser: MessageParser;
  private readonly flatJson: FlatJson | null;

  constructor(config: Config, source: SourceConfig, options: DecoderOptions) {
    this.conventions = { decimal: source.decimal, dateOrder: source.dateOrder };
    this.feed = new Feed(config, source, this.conventions, options.now);
    this.parser = new MessageParser(options);
    if (source.format === "record") this.rows = new RecordReader(this.feed);
    if (source.format === "result") this.rows = new ResultReader(this.feed);
    this.flatJson = this.rows && new FlatJson(this.rows.fields);
  }

  decode({ value, key, origin, sent, position }: Message, sink: FactSink): void {
    const delivery = { origin, sent, position };
    const payload = (): Buffer | null => value ?? key;
    sink.counter.message(this.feed.source.topic);
    try {
      if (value !== null && value.length > LIMITS.messageBytes) {
        throw new Unusable("too_large", `The message is longer than ${LIMITS.messageBytes} bytes`);
      }
      const cells = value && this.flatJson?.pick(value);
      if (cells) this.rows!.readRow(cells, delivery, sink);
      else if (value !== null && this.feed.source.format === "hl7v2") {
        this.readStatements(readHl7(value, this.feed), delivery, payload, sink);
      } else {
        const data = value === null ? TOMBSTONE : this.parser.value(value);
        this.readData(data, () => this.parser.key(key), delivery, payload, sink);
      }
    } catch (error) {
      this.refuse(error, delivery, payload, sink);
    }
  }

  /** For JSON or Avro that a file's reader has parsed. */
  decodeData(data: unknown, delivery: Delivery, payload: Payload, sink: FactSink): void {
    sink.counter.message(this.feed.source.topic);
    try {
      this.readData(data, NO_KEY, delivery, payload, sink);
    } catch (error) {
      this.refuse(error, delivery, payload, sink);
    }
  }

  /** For a table's row, its cells in the slots of `rows.fields`. */
  decodeCells(cells: Cells, delivery: Delivery, payload: Payload, sink: FactSink): void {
    sink.counter.message(this.feed.source.topic);
    try {
      this.rows!.readRow(cells, delivery, sink);
    } catch (error) {
      this.refuse(error, delivery, payload, sink);
    }
  }

  /** For a part of a file that its reader could not make out. */
  decodeBroken(problem: Unusable, delivery: Delivery, payload: Payload, sink: FactSink): void {
    sink.counter.message(this.feed.source.topic);
    this.refuse(problem, delivery, payload, sink);
  }

  private refuse(error: unknown, { origin }: Delivery, payload: Payload, sink: FactSink): void {
    const { code, message } =
      error instanceof Unusable ? error : new Unusable("malformed", `Unreadable: ${describeError(error)}`);
    sink.deadLetter(deadLetter(code, message, origin, this.feed.config.pseudonymize ? null : payload()));
  }

  private readData(
    data: unknown,
    key: () => unknown,
    delivery: Delivery,
    payload: Payload,
    sink: FactSink,
  ): void {
    const message = openConnect(data);
    // A bare `null` is more likely a producer's bug than a wish to erase.
    if (data === TOMBSTONE || (message === null && data !== null)) {
      if (!this.rows) throw new Unusable("unsupported", "A tombstone has no meaning on a FHIR or HL7 source");
      this.rows.deleteRow(null, key(), delivery, sink);
    } else if (!this.rows) {
      this.readStatements(readFhir(message, this.feed), delivery, payload, sink);
    } else if (isObject(message)) {
      const change = readChange(message);
      if (change) this.rows.readChange(change, key, delivery, sink);
      else this.rows.readRow(this.rows.fields.pick(message), delivery, sink);
    } else {
      throw new Unusable("malformed", "The message is not a JSON object or an Avro record");
    }
  }

  /** A statement that cannot be used costs only itself. Each cause makes one dead letter a message. */
  private readStatements(
    statements: readonly Statement[],
    delivery: Delivery,
    payload: Payload,
    sink: FactSink,
  ): void {
    const causes = new Set<string>();
    statements.forEach((statement, at) => {
      // Within a message, the later statement is the later version.
      const position = delivery.position + at / statements.length / 2;
      try {
        readStatement(this.feed, statement, { ...delivery, position }, sink);
      } catch (error) {
        if (!(error instanceof Unusable)) throw error;
        if (!causes.has(error.message)) this.refuse(error, delivery, payload, sink);
        causes.add(error.message);
      }
    });
  }
}

export function createDecoder(config: Config, source: SourceConfig, options: DecoderOptions): Decoder {
  return new Decoder(config, source, options);
}
