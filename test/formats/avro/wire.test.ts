import { spawnSync } from "node:child_process";
import avsc from "avsc";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { compileAvro } from "../../../src/formats/avro/compile.js";
import { AvroCursor } from "../../../src/formats/avro/cursor.js";
import { OUTPUTS } from "../../../src/formats/output/avro.js";
import { hasPython, python } from "../../support/python.js";
import { decode, Keyed } from "../decoding.js";

const time = "2024-03-01T10:30:00Z";
const record = (fields, name = "Row") => ({
  type: "record",
  name,
  fields: Object.entries({ patient: "string", time: "string", ...fields }).map(([name, type]) => ({
    name,
    type,
  })),
});
const confluent = (id, ...parts) => Buffer.concat([Buffer.from([0, 0, 0, 0, id]), ...parts]);
const encode = (schema, value) => avsc.Type.forSchema(schema).toBuffer(value);
const registry = (...schemas) => ({ schemaById: (id) => schemas[id] && JSON.stringify(schemas[id]) });
const read = (schema, value, settings = {}) =>
  decode([confluent(0, encode(schema, { patient: "p1", time, ...value }))], settings, registry(schema));
const opening = encode(record({}), { patient: "p1", time });

describe("Avro messages", () => {
  it("reads what avsc writes, for values of every type", () => {
    const schema = {
      ...record({
        flags: { type: "map", values: ["null", "boolean", "string"] },
        kind: { type: "enum", name: "Kind", symbols: ["A", "B"] },
        hash: { type: "fixed", name: "other.Hash", size: 2 },
        numbers: { type: "array", items: record({ a: "int", b: "long", c: "double", d: "Kind" }, "Inner") },
        next: ["null", "org.example.Row"],
      }),
      namespace: "org.example",
    };
    const long = fc.integer({ min: -(2 ** 52) + 2, max: 2 ** 52 - 2 });
    const common = { patient: fc.string({ unit: "grapheme" }), time: fc.string() };
    const row = (next) =>
      fc.record({
        ...common,
        flags: fc.dictionary(
          fc.stringMatching(/^[a-z]{0,4}$/),
          fc.oneof(fc.boolean(), fc.string(), fc.constant(null)),
        ),
        kind: fc.constantFrom("A", "B"),
        hash: fc.uint8Array({ minLength: 2, maxLength: 2 }).map(Buffer.from),
        numbers: fc.array(
          fc.record({ ...common, a: fc.integer(), b: long, c: fc.double(), d: fc.constant("B") }),
        ),
        next,
      });
    const [type, reader] = [avsc.Type.forSchema(schema), compileAvro(JSON.stringify(schema))];
    const agrees = (value) => void expect(reader(new AvroCursor(type.toBuffer(value)))).toEqual(value);
    fc.assert(fc.property(row(fc.option(row(fc.constant(null)))), agrees), { seed: 1 });
  });

  it.runIf(hasPython("fastavro"))(
    "reads fastavro's single-object encoding, with logical types and 64-bit longs",
    () => {
      const schema = record({
        patient: "long",
        time: { type: "long", logicalType: "timestamp-micros" },
        creatinine: ["null", { type: "bytes", logicalType: "decimal", precision: 5, scale: 2 }],
        birthDate: { type: "int", logicalType: "date" },
        y: "float",
      });
      const script = `
import sys, io, json, decimal, datetime as d, fastavro, fastavro.schema as s
schema = json.loads(sys.argv[1])
def message(patient):
    out = io.BytesIO()
    fastavro.schemaless_writer(out, schema, dict(patient=patient, creatinine=decimal.Decimal("7.90"), y=0.1,
        time=d.datetime(2024, 3, 1, 10, 30, tzinfo=d.timezone.utc), birthDate=d.date(1964, 3, 1)))
    return "c301" + s.fingerprint(s.to_parsing_canonical_form(schema), "CRC-64-AVRO") + out.getvalue().hex()
print(json.dumps([message(p) for p in (-2**63, 2**53 - 1, 2**53 + 1, 2**63 - 1)]))`;
      const messages = python(script, [JSON.stringify(schema)]).map((hex) => Buffer.from(hex, "hex"));
      const { rows } = decode(
        messages,
        { variables: { age: { from: ["birthDate"] } } },
        { avroSchemas: [JSON.stringify(schema)] },
      );
      expect(rows.map(({ patient }) => BigInt(patient))).toEqual([
        -(2n ** 63n),
        2n ** 53n - 1n,
        2n ** 53n + 1n,
        2n ** 63n - 1n,
      ]);
      expect(rows[0]).toMatchObject({
        time: "2024-03-01T10:30:00.000Z",
        values: { creatinine: 7.9, y: 0.1, age: expect.closeTo(60, 1) },
      });
      expect(decode(messages.slice(0, 1)).codes).toEqual(["unknown_schema"]);
    },
  );

  it.each([
    [{ logicalType: "timestamp-millis" }, "10:30"],
    [{ logicalType: "local-timestamp-millis" }, "09:30"],
    [{ "connect.name": "io.debezium.time.Timestamp" }, "09:30"],
  ])("reads a time of type %j", (kind, clock) => {
    const { rows } = read(
      record({ time: { type: "long", ...kind } }),
      { time: Date.parse(time) },
      { timezone: "Europe/Berlin" },
    );
    expect(rows[0].time).toBe(`2024-03-01T${clock}:00.000Z`);
  });

  it("leaves a null missing, though its field has a default", () => {
    const schema = record({});
    schema.fields.push({ name: "y", type: ["double", "null"], default: 5 });
    expect(read(schema, { y: null }).values).toEqual({});
  });

  it("finds a tombstone's patient in an Avro key", () => {
    const messages = [{ patient: "p1", time }, new Keyed(confluent(0, opening), null)];
    expect(decode(messages, {}, registry(record({})))).toMatchObject({ rows: [], codes: [] });
  });

  it("reads a schema after those that it refers to, and JSON behind Confluent's header", () => {
    const sequence = { type: "sequence", schemas: [record({}, "a.Inner"), { type: "a.Inner" }] };
    const json = confluent(9, Buffer.from(JSON.stringify({ patient: "p2", time })));
    expect(decode([confluent(0, opening), json], {}, registry(sequence)).rows).toHaveLength(2);
  });

  it.each([
    [confluent(7, opening), "unknown_schema"],
    [confluent(1, opening), "unknown_schema"],
    [confluent(0, opening.subarray(0, -1)), "malformed"],
    [confluent(0, opening, Buffer.from([1])), "malformed"],
  ])("makes a dead letter of bytes that do not fit (%#)", (bytes, code) => {
    expect(decode([bytes], {}, registry(record({}), { type: "object" })).codes).toEqual([code]);
  });
});

describe("where avsc's own reading fails", () => {
  it("five bytes that claim a huge list end it out of memory, and are a dead letter here", () => {
    const script = `try {
      require("avsc").Type.forSchema({ type: "array", items: "double" }).fromBuffer(Buffer.from("feffffff07", "hex"));
    } catch {}`;
    const run = spawnSync(process.execPath, [
      "--max-old-space-size=32",
      "--input-type=commonjs",
      "-e",
      script,
    ]);
    expect(String(run.stderr)).toContain("out of memory");
    const schema = record({ list: { type: "array", items: "double" } });
    expect(
      decode([confluent(0, opening, Buffer.from("feffffff07", "hex"))], {}, registry(schema)).codes,
    ).toEqual(["too_large"]);
  });

  it("it refuses a long past 2^53, and rounds one just below it", () => {
    const long = avsc.Type.forSchema("long");
    const [above, below] = [Buffer.from("8280808080808020", "hex"), Buffer.from("8180808080808010", "hex")];
    expect(() => long.fromBuffer(above)).toThrow("precision");
    expect(long.fromBuffer(below)).not.toBe(-(2 ** 52) - 1);
    expect([new AvroCursor(above).long(), new AvroCursor(below).long()]).toEqual([
      "9007199254740993",
      -(2 ** 52) - 1,
    ]);
  });

  it("it ignores logical types, and wraps a union of two kinds of number", () => {
    const schema = record({
      creatinine: { type: "bytes", logicalType: "decimal", scale: 2 },
      y: ["null", "long", "double"],
    });
    const value = { patient: "p1", time, creatinine: Buffer.from("AxY=", "base64"), y: { double: 1.5 } };
    expect(avsc.Type.forSchema(schema).fromBuffer(encode(schema, value))).toEqual(value);
    expect(() => encode(schema, { ...value, y: 1.5 })).toThrow();
    expect(read(schema, value).values).toEqual({ creatinine: 7.9, y: 1.5 });
  });

  it("it writes a misspelt nullable field as null, and drops defaults from a schema", () => {
    const fields = [{ name: "creatinine", type: ["null", "double"], default: null }];
    const type = avsc.Type.forSchema({ type: "record", name: "Row", fields });
    expect(type.fromBuffer(type.toBuffer({ creatinin: 1.2 })).creatinine).toBeNull();
    expect(JSON.stringify(type.schema())).not.toContain("default");
    // The outputs are typed, and are registered from the files' own text.
    expect(OUTPUTS.imputed.schemaText).toContain('"default":null');
  });
});
