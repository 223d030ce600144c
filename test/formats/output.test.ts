import avsc from "avsc";
import fc from "fast-check";
import { expect, it } from "vitest";
import { fullRecord } from "../../src/core/serving/imputed/full-record.js";
import { schemaFile } from "../../src/facts/schema-file.js";
import { encodeImputed } from "../../src/formats/output/imputed-writer.js";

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
const covariate = fc.record({
  name: text,
  levels: fc.option(fc.array(text, { minLength: 2, maxLength: 2 })),
  observed: number,
  filled: value,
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
  covariates: fc.uniqueArray(covariate, { selector: ({ name }) => name }),
  forecast: fc.option(fc.record({ value: fc.double({ noNaN: true }), modelVersion: fc.nat() })),
});

function compact({ covariates, ...rest }) {
  // An object lists names that are whole numbers first.
  const ordered = Object.values(Object.fromEntries(covariates.map((one) => [one.name, one])));
  const row = ordered.map(({ observed, levels }) =>
    observed === null ? NaN : levels ? Number(observed > 0) : observed,
  );
  return {
    ...rest,
    columns: ordered.map(({ name, levels }, j) => ({ name, levels, index: ordered.length - 1 - j })),
    row: row.toReversed(),
    filled: ordered.filter(({ observed }) => observed === null).map(({ filled }) => filled),
  };
}

it("writes a compact record byte for byte as avsc writes the full one, however large", () => {
  const header = Buffer.from("head");
  const records = fc.sample(record, { seed: 1, numRuns: 1000 }).map(compact);
  records.splice(700, 0, { ...records[0], patient: "é".repeat(300_000) });
  const differing = records.filter(
    (one) => !Buffer.concat([header, type.toBuffer(fullRecord(one))]).equals(encodeImputed(one, header)),
  );
  expect(differing).toEqual([]);
});
