import avsc from "avsc";
import { expect, it } from "vitest";
import { decode } from "../decoding.js";
import { obx, oru } from "./messages.js";

const SETTINGS = { source: { format: "hl7v2" } };
const RECORD = {
  type: "record",
  name: "Feed",
  fields: ["site", "raw"].map((name) => ({ name, type: "string" })),
};
const framed = (body) => Buffer.concat([Buffer.from([0, 0, 0, 0, 13]), Buffer.from(body)]);
const avro = (schema, value) => framed(avsc.Type.forSchema(schema).toBuffer(value));

it.each([
  ["plain bytes", "bytes", framed(oru())],
  ["an Avro string", "string", avro("string", oru())],
  ["a field of an Avro record", RECORD, avro(RECORD, { site: "north", raw: oru() })],
  ["a JSON string", null, framed(JSON.stringify(oru()))],
  ["Connect's payload", null, JSON.stringify({ schema: { type: "string" }, payload: oru() })],
])("reads HL7 that comes as %s", (_, schema, message) => {
  const { values, codes } = decode([message], SETTINGS, { schemaById: () => JSON.stringify(schema) });
  expect([values, codes]).toEqual([{ creatinine: 1.2 }, []]);
});

it("refuses a frame whose schema is unknown, and a record with two messages", () => {
  const two = JSON.stringify({ old: oru(), new: oru() });
  expect(decode([avro("string", oru()), two], SETTINGS).codes).toEqual(["unknown_schema", "malformed"]);
});

it("reads training messages, with one warning", () => {
  const training = oru([obx()], { msh: { 11: "T" } });
  expect(decode([training, training], SETTINGS)).toMatchObject({
    values: { creatinine: 1.2 },
    warnings: [expect.stringMatching(/MSH-11/)],
  });
});
