import { Unusable } from "../../facts/dead-letter.js";
import { isObject, type JsonObject, parseJson } from "../json.js";
import { logicalTypeReader } from "../rows/envelopes/logical-types.js";
import { type AvroCursor, malformedAvro } from "./cursor.js";

/** Reads one value as plain data: unions unwrapped, logical types applied, defaults never filled in. */
export type DatumReader = (cursor: AvroCursor) => unknown;

/**
 * The shortest decimal that rounds to this 32-bit float, so that 1.2 does not turn into 1.2000000476837158.
 */
function shortestFloat(float: number): number {
  for (let digits = 6; digits <= 9; digits++) {
    const decimal = Number(float.toPrecision(digits));
    if (Math.fround(decimal) === float) return decimal;
  }
  return float;
}

const PRIMITIVES = new Map<string, DatumReader>([
  ["null", () => null],
  ["boolean", (cursor) => choose([false, true], cursor.bytes[cursor.skip(1)]!)],
  ["int", (cursor) => cursor.long()],
  ["long", (cursor) => cursor.long()],
  ["float", (cursor) => shortestFloat(cursor.bytes.readFloatLE(cursor.skip(4)))],
  ["double", (cursor) => cursor.bytes.readDoubleLE(cursor.skip(8))],
  ["bytes", (cursor) => cursor.take(cursor.count())],
  ["string", (cursor) => cursor.string()],
]);

function choose<Choice>(choices: readonly Choice[], index: number): Choice {
  const choice = choices[index];
  if (choice === undefined) throw malformedAvro("does not fit its schema");
  return choice;
}

function invalid(cause: string): Unusable {
  return new Unusable("unknown_schema", `The writer schema is not valid Avro: ${cause}`);
}

function listIn(schema: JsonObject, key: string): unknown[] {
  const list = schema[key];
  if (!Array.isArray(list)) throw invalid(`a type lacks its ${key}`);
  return list;
}

/** Sets a key of a decoded map. A plain assignment to `__proto__` would swap the object's prototype. */
function put(target: Record<string, unknown>, key: string, value: unknown): void {
  if (key === "__proto__")
    Object.defineProperty(target, key, { value, enumerable: true, configurable: true });
  else target[key] = value;
}

class Compiler {
  private readonly named = new Map<string, DatumReader>();

  compile(schema: unknown, namespace: string): DatumReader {
    if (typeof schema === "string") {
      const reader =
        PRIMITIVES.get(schema) ?? this.named.get(`${namespace}.${schema}`) ?? this.named.get(schema);
      if (!reader) throw invalid("it refers to a type that it does not define");
      return reader;
    }
    if (Array.isArray(schema)) {
      const branches = schema.map((branch) => this.compile(branch, namespace));
      return (cursor) => choose(branches, cursor.count())(cursor);
    }
    if (!isObject(schema)) throw invalid("a type is missing");
    const isNamed = ["record", "error", "enum", "fixed"].includes(schema.type as string);
    if (!isNamed) return this.withLogicalType(schema, namespace);

    if (typeof schema.name !== "string") throw invalid("a type lacks its name");
    const space = typeof schema.namespace === "string" ? schema.namespace : namespace;
    const name = schema.name.includes(".") || space === "" ? schema.name : `${space}.${schema.name}`;
    // The name is registered before its fields are compiled, as they may refer to it.
    this.named.set(name, (cursor) => reader(cursor));
    const reader: DatumReader = this.withLogicalType(
      schema,
      name.slice(0, Math.max(name.lastIndexOf("."), 0)),
    );
    return reader;
  }

  private withLogicalType(schema: JsonObject, namespace: string): DatumReader {
    const read = this.storedType(schema, namespace);
    const parameters = isObject(schema["connect.parameters"]) ? schema["connect.parameters"] : {};
    const scale = schema.scale ?? parameters.scale;
    const meaning =
      logicalTypeReader(schema["connect.name"], scale) ?? logicalTypeReader(schema.logicalType, scale);
    return meaning ? (cursor) => meaning(read(cursor)) : read;
  }

  private storedType(schema: JsonObject, namespace: string): DatumReader {
    switch (schema.type) {
      case "record":
      case "error":
        return this.record(listIn(schema, "fields"), namespace);
      case "enum": {
        const symbols = listIn(schema, "symbols");
        return (cursor) => choose(symbols, cursor.count());
      }
      case "fixed": {
        const { size } = schema;
        if (!Number.isInteger(size)) throw invalid("a type lacks its size");
        return (cursor) => cursor.take(size as number);
      }
      case "array": {
        const read = this.compile(schema.items, namespace);
        return (cursor) => {
          const items: unknown[] = [];
          cursor.eachItem(() => {
            const item = cursor.child(read);
            if (!cursor.limitError) items.push(item);
          });
          return items;
        };
      }
      case "map": {
        const read = this.compile(schema.values, namespace);
        return (cursor) => {
          const map = {};
          cursor.eachItem(() => {
            const [key, item] = [cursor.string(), cursor.child(read)];
            if (!cursor.limitError) put(map, key, item);
          });
          return map;
        };
      }
      // `sequence` is not Avro's. The registry client uses it to pass a schema after those that it refers to.
      case "sequence":
        return (
          listIn(schema, "schemas")
            .map((one) => this.compile(one, ""))
            .at(-1) ?? this.compile(null, "")
        );
      default:
        return this.compile(schema.type, namespace);
    }
  }

  private record(declared: readonly unknown[], namespace: string): DatumReader {
    const fields = declared.map((field) => {
      if (!isObject(field) || typeof field.name !== "string") throw invalid("a field lacks its name");
      // Writers often put a logical type beside the field's type, where it belongs inside it.
      const { logicalType, scale, type } = field;
      const read = this.compile(type, namespace);
      const meaning = isObject(type) ? undefined : logicalTypeReader(logicalType, scale);
      return { name: field.name, read: meaning ? (cursor: AvroCursor) => meaning(read(cursor)) : read };
    });
    // Filling a copy of a finished object is several times faster than growing an empty one.
    const blank = Object.fromEntries(fields.map(({ name }) => [name, null]));
    return (cursor) => {
      const record: Record<string, unknown> = { ...blank };
      for (const { name, read } of fields) record[name] = cursor.child(read);
      return record;
    };
  }
}

/**
 * Compiles a writer schema into a reader. avsc only writes sprime's outputs, and cannot be trusted with a
 * feed's bytes: a corrupt count ends the process out of memory, and it refuses or rounds longs past 2^53.
 */
export function compileAvro(schemaText: string): DatumReader {
  let schema: unknown;
  try {
    schema = parseJson(schemaText);
  } catch {
    throw invalid("it is not JSON. Protobuf is not read");
  }
  return new Compiler().compile(schema, "");
}
