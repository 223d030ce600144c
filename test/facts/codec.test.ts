import avsc from "avsc";
import fc from "fast-check";
import { expect, it } from "vitest";
import { variableKey } from "../../src/config/variable-key.js";
import { SprimeError } from "../../src/errors.js";
import { FactCodec } from "../../src/facts/codec.js";
import { EFFECTS } from "../../src/facts/details.js";
import { schemaFile } from "../../src/facts/schema-file.js";
import { damaged } from "../formats/damage.js";

const NAMES = ["a", "b", "c"];
const codecOf = (names) =>
  new FactCodec({ variables: names.map((declaredAs, index) => ({ declaredAs, index, reads: index })) });
const typeOf = (name) => avsc.Type.forSchema(JSON.parse(schemaFile(`internal/${name}`)));

const text = fc.oneof(
  fc.string(),
  fc.string({ unit: "grapheme" }),
  fc.string({ minLength: 64, maxLength: 200 }),
);
const number = fc.double({ noNaN: true });
const record = (fields) => fc.record(fields, { noNullPrototype: true });
const measurement = record({
  kind: fc.constant("measurement"),
  origin: record({
    topic: fc.option(text),
    partition: fc.option(fc.nat()),
    offset: fc.option(fc.integer({ min: 0, max: 2 ** 50 })),
    file: fc.option(text),
    line: fc.option(fc.nat()),
  }),
  patient: text,
  issued: fc.option(number),
  sent: fc.option(number),
  position: number,
  encounter: fc.option(text),
  labels: fc.dictionary(text, text, { noNullPrototype: true, maxKeys: 2 }),
  time: fc.option(number),
  known: fc.option(number, { nil: undefined, freq: 2 }),
  dateOnly: fc.constantFrom(true, undefined, undefined),
  ids: fc.array(text, { maxLength: 2 }),
  code: fc.option(text),
  status: fc.constantFrom("preliminary", "final", "corrected", "withdrawn"),
  details: fc.option(
    record({
      source: fc.option(fc.integer()),
      isMovable: fc.boolean(),
      sentAs: fc.option(text),
      authority: fc.option(text),
      revision: fc.option(
        record({ updated: fc.option(number), count: fc.option(number), isLogged: fc.boolean() }),
      ),
      since: fc.option(number),
      effect: fc.constantFrom(...EFFECTS),
      priorEncounter: fc.option(text),
    }),
    { nil: undefined, freq: 2 },
  ),
  cells: fc.array(fc.tuple(fc.nat(2), number)),
}).map(({ cells, ...fact }) => ({
  ...fact,
  variables: cells.map(([index]) => index),
  values: cells.map(([, value]) => value),
}));
const facts = fc.sample(measurement, { seed: 1, numRuns: 2000 });

function statusOnWire({ status, details, known, dateOnly }) {
  const untimed = details
    ? { "sprime.Detailed": { status, ...details } }
    : { [`sprime.${status[0].toUpperCase()}${status.slice(1)}`]: {} };
  if (known === undefined && !dateOnly) return untimed;
  return { "sprime.Timed": { known: known ?? null, dateOnly: Boolean(dateOnly), status: untimed } };
}

it("writes facts byte for byte as avsc does from the schema, and reads them back", () => {
  const wire = facts.map(({ kind, origin, patient, ...content }) => ({
    kind,
    origin,
    patient,
    content: {
      ...content,
      status: statusOnWire(content),
      variables: content.variables.map((index) => variableKey(NAMES[index])),
    },
  }));
  const bytes = codecOf(NAMES).encode({ cohorts: ["c"], facts });
  expect(bytes.subarray(1).equals(typeOf("facts").toBuffer({ cohorts: ["c"], facts: wire }))).toBe(true);
  expect(codecOf(NAMES).decode(bytes)).toEqual({ cohorts: ["c"], facts });
});

it("follows a variable by its name, and drops one that has gone", () => {
  const read = [];
  codecOf(["c", "a"]).unpack(
    codecOf(NAMES).pack({ ...facts[0], variables: [0, 1, 2], values: [10, 11, 12] }),
    read,
  );
  expect(read).toMatchObject([{ variables: [1, 0], values: [10, 12] }]);
});

it("reads damaged facts, or refuses them with a message", () => {
  const codec = codecOf(NAMES);
  const outcomes = fc
    .sample(damaged(codec.encode({ cohorts: [], facts: facts.slice(0, 3) })), { seed: 1, numRuns: 2000 })
    .map((bytes) => {
      try {
        return typeof codec.decode(bytes);
      } catch (error) {
        return error.constructor;
      }
    });
  expect(new Set(outcomes)).toEqual(new Set(["object", SprimeError]));
});
