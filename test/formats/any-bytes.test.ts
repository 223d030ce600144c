import avsc from "avsc";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { createDecoder } from "../../src/formats/decoding/decoder.js";
import { parseJson } from "../../src/formats/json.js";
import { Fields } from "../../src/formats/rows/fields.js";
import { FlatJson } from "../../src/formats/rows/flat-json.js";
import { damaged } from "./damage.js";
import { configOf, NOW } from "./decoding.js";
import { FORMATS, sourceOf, write } from "./writers.js";

const RESULT = {
  patient: "MARKER1",
  id: "MARKER2",
  unit: "umol/L",
  value: 106.1,
  issued: "2024-03-01T11:00:00Z",
};
const SCHEMA = {
  type: "record",
  name: "Row",
  fields: Object.entries({
    patient: "string",
    time: { type: "long", logicalType: "timestamp-micros" },
    creatinine: ["null", { type: "bytes", logicalType: "decimal", scale: 2 }],
    rows: { type: "array", items: { type: "map", values: ["null", "Row"] } },
  }).map(([name, type]) => ({ name, type })),
};
const AVRO = Buffer.concat([
  Buffer.alloc(5),
  avsc.Type.forSchema(SCHEMA).toBuffer({
    patient: "MARKER1",
    time: 1.7e15,
    creatinine: Buffer.from([99]),
    rows: [{ a: null }],
  }),
]);
const KEYS =
  "patient time code value unit id status issued creatinine birthDate site op before after source schema payload name fields scale double __deleted".split(
    " ",
  );
const WORDS = [
  "MARKER1",
  "2024-03-01",
  "creatinine",
  "u",
  "d",
  "cancelled",
  "AxY=",
  "<1,2",
  "io.debezium.time.Date",
  "org.apache.kafka.connect.data.Decimal",
];

const { shaped } = fc.letrec((tie) => ({
  leaf: fc.oneof(fc.constantFrom(...WORDS, null, true), fc.double(), fc.integer(), fc.string()),
  value: fc.oneof(
    { maxDepth: 3 },
    tie("leaf"),
    tie("leaf"),
    tie("shaped"),
    fc.array(tie("value"), { maxLength: 2 }),
  ),
  shaped: fc.dictionary(fc.constantFrom(...KEYS), tie("value"), { maxKeys: 8 }),
}));
const json = (value) => Buffer.from(typeof value === "string" ? value : JSON.stringify(value));

describe.each(FORMATS)("any bytes on a source of format %s", (format) => {
  it("give sound facts, or a dead letter that names a cause and quotes nothing", () => {
    const variables = { age: { from: ["birthDate"] } };
    const config = configOf({
      source: sourceOf(format),
      variables,
      timezone: "Europe/Berlin",
      cohort: { splitBy: "site" },
    });
    const decoder = createDecoder(config, config.sources[0], {
      now: () => NOW,
      schemaById: () => JSON.stringify(SCHEMA),
    });
    const good = write(format, RESULT);
    const change = { op: "u", before: good, after: good };
    const bytes = fc.oneof(
      fc.uint8Array().map(Buffer.from),
      damaged(json(good)),
      damaged(json(change)),
      damaged(AVRO),
      shaped.map(json),
      shaped.map((extra) => json({ ...write(format === "hl7v2" ? "record" : format, RESULT), ...extra })),
      shaped.map((extra) => json({ ...change, ...extra })),
    );
    const seen = { facts: 0, letters: 0 };
    const sink = {
      fact(fact) {
        seen.facts++;
        const isSound =
          fact.kind !== "measurement" ||
          (fact.patient !== "" &&
            (fact.time === null || Number.isSafeInteger(fact.time)) &&
            fact.values.length === fact.variables.length &&
            fact.values.every(Number.isFinite));
        if (!isSound) problems.push(fact);
      },
      deadLetter({ message }) {
        seen.letters++;
        if (/MARKER|^Unreadable/.test(message)) problems.push(message);
      },
      counter: { message() {}, rejected() {}, censored() {}, unknownCode() {} },
    };
    const problems = [];
    const holds = (value, key) => {
      decoder.decode({ value, key, origin: null, sent: null, position: 0 }, sink);
      expect(problems.splice(0)).toEqual([]);
    };
    fc.assert(fc.property(fc.option(bytes, { freq: 10 }), fc.option(bytes, { freq: 2 }), holds), {
      seed: 5,
      numRuns: 2000,
    });
    expect(Math.min(seen.facts, seen.letters)).toBeGreaterThan(20);
  });
});

it("the fast path for flat JSON gives up, or agrees with JSON.parse", () => {
  const fields = new Fields();
  for (const name of ["a", "b_c", "d.e"]) fields.slot(name);
  const flat = new FlatJson(fields);
  const value = fc.oneof(
    fc.stringMatching(/^-?[0-9]{1,17}(\.[0-9]{0,18})?$/),
    fc.double({ min: -1e6, max: 1e6 }).map(String),
    fc.jsonValue({ maxDepth: 0 }).map((leaf) => JSON.stringify(leaf)),
  );
  const pair = fc.tuple(
    fc.constantFrom("a", "A", "bC", "d", "d.e", "other"),
    fc.constantFrom(":", " : "),
    value,
  );
  const text = fc
    .array(pair, { maxLength: 3 })
    .map((pairs) => json(`{${pairs.map(([key, colon, one]) => `"${key}"${colon}${one}`)}}`));
  let taken = 0;
  const agrees = (bytes) => {
    const cells = flat.pick(bytes);
    if (cells) expect(cells, `${taken++}`).toEqual(fields.pick(parseJson(bytes.toString()) as object));
  };
  fc.assert(fc.property(fc.oneof(text, text.chain(damaged)), agrees), { seed: 2, numRuns: 8000 });
  expect(taken).toBeGreaterThan(500);
});
