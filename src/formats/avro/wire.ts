import { Unusable } from "../../facts/dead-letter.js";
import { fingerprint } from "../avro-fingerprint.js";
import { compileAvro, type DatumReader } from "./compile.js";
import { AvroCursor, malformedAvro } from "./cursor.js";

export interface WriterSchemas {
  /** The text of a schema in the registry, or undefined if it has none under that id. */
  readonly schemaById?: ((id: number) => string | undefined) | undefined;
  /** The texts of the schemas that messages in single-object encoding may have. */
  readonly avroSchemas?: readonly string[] | undefined;
}

export const CONFLUENT_HEADER_BYTES = 5;
const SINGLE_OBJECT_HEADER_BYTES = 10;
const CACHED_SCHEMAS = 1_000;

/** The registry's id of the schema, for bytes in Confluent's wire format. */
export function confluentSchemaId(bytes: Buffer | null): number | null {
  return bytes && bytes.length >= CONFLUENT_HEADER_BYTES && bytes[0] === 0 ? bytes.readUInt32BE(1) : null;
}

function isSingleObject(bytes: Buffer): boolean {
  return bytes.length >= SINGLE_OBJECT_HEADER_BYTES && bytes[0] === 0xc3 && bytes[1] === 0x01;
}

export function isAvroMessage(bytes: Buffer): boolean {
  return confluentSchemaId(bytes) !== null || isSingleObject(bytes);
}

/** Reads Avro messages by the writer schema that each one names. */
export class AvroMessages {
  private readonly byId = new Map<number, DatumReader>();
  private readonly byFingerprint: ReadonlyMap<string, DatumReader>;

  constructor(private readonly schemas: WriterSchemas) {
    this.byFingerprint = new Map(
      schemas.avroSchemas?.map((text) => [fingerprint(text).toString("hex"), compileAvro(text)]),
    );
  }

  read(bytes: Buffer): unknown {
    const id = confluentSchemaId(bytes);
    const read = id === null ? this.fingerprinted(bytes) : this.registered(id);
    const cursor = new AvroCursor(bytes, id === null ? SINGLE_OBJECT_HEADER_BYTES : CONFLUENT_HEADER_BYTES);
    const value = read(cursor);
    if (cursor.limitError) throw cursor.limitError;
    if (cursor.remaining > 0) throw malformedAvro("goes on past the end of its schema");
    return value;
  }

  private registered(id: number): DatumReader {
    const known = this.byId.get(id);
    if (known) return known;
    const text = this.schemas.schemaById?.(id);
    if (text === undefined) {
      const cause = "has a schema id that the registry does not know, or kafka.schemaRegistry is not set";
      throw new Unusable("unknown_schema", `The Avro message ${cause}`);
    }
    const reader = compileAvro(text);
    if (this.byId.size >= CACHED_SCHEMAS) this.byId.clear();
    this.byId.set(id, reader);
    return reader;
  }

  private fingerprinted(bytes: Buffer): DatumReader {
    const reader = this.byFingerprint.get(bytes.toString("hex", 2, SINGLE_OBJECT_HEADER_BYTES));
    if (reader) return reader;
    throw new Unusable(
      "unknown_schema",
      "The Avro message's fingerprint fits none of the source's avroSchemas",
    );
  }
}
