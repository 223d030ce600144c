import avsc from "avsc";
import fc from "fast-check";
import { expect, it } from "vitest";
import { schemaFile } from "../../src/facts/schema-file.js";
import { OUTPUTS } from "../../src/formats/output/avro.js";

const type = avsc.Type.forSchema(JSON.parse(schemaFile("imputed-record")));
const text = fc.oneof(
  fc.string(),
  fc.string({ unit: "grapheme" }),
  fc.string({ minLength: 64, maxLength: 200 }),
);
const number = fc.option(fc.double({ noNaN: true }));
const value = fc.record({
  value: fc.oneof(number, text),
  imputed: fc.boolean(),
  low: number,
  high: number,
  plausible: fc.option(fc.array(text)),
  donors: number,
  method: fc.constantFrom("kernel", "linear", null),
});
const record = fc.record({
  cohort: text,
  group: fc.option(text),
  patient: text,
  encounter: fc.option(text),
  time: fc.integer({ min: -(2 ** 48), max: 2 ** 48 }),
  modelVersion: fc.nat(),
  outcome: number,
  prediction: number,
  values: fc.dictionary(text, value),
  forecast: fc.option(fc.record({ value: fc.double({ noNaN: true }), modelVersion: fc.nat() })),
});

it("writes an imputed record byte for byte as avsc does, across the ends of slabs", () => {
  const header = Buffer.from("head");
  const records = fc.sample(record, { seed: 1, numRuns: 1500 });
  records.splice(700, 0, { ...records[0], patient: "é".repeat(300_000) });
  const written = records.map((one) => OUTPUTS.imputed.encode(one, header));
  const differing = records.filter(
    (one, i) => !written[i].equals(Buffer.concat([header, type.toBuffer(one)])),
  );
  expect(differing).toEqual([]);
  expect(new Set(written.map(({ buffer }) => buffer)).size).toBeGreaterThan(3);
});
