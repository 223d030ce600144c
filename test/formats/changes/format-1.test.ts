import { expect, it } from "vitest";
import { FactCodec } from "../../../src/facts/codec.js";
import { configOf, decode, standingValues } from "../decoding.js";
import { observation } from "../fhir/resources.js";
import { obx, oru } from "../hl7v2/messages.js";
import { dtm, iso, lines } from "./stand.js";

/** Messages of the facts topic as release ab19233 wrote them: a creatinine of 1 at 10:00, and in HL7 a series. */
const STORED = {
  record:
    "AQACAAAAAAAABHAxAAIAEDi8mt94QgAAAAAAAADwvwICcwACAABQTZffeEICFGZlZWQgcm93IHMAAAICwcau7gUAAgAAAAAAAPA/AAAA",
  result: "AQACAAAAAAAABHAxAAAAAAAAAAAA8L8AAAIAAFBNl994QgACFGNyZWF0aW5pbmUCAsHGru4FAAIAAAAAAADwPwAAAA==",
  fhir: "AQACAAAAAAAABHAxAAIAADi8mt94QgAAAAAAAADwvwAAAgAAUE2X33hCAhxPYnNlcnZhdGlvbi9vMQACFGNyZWF0aW5pbmUCAsHGru4FAAIAAAAAAADwPwAAAA==",
  hl7v2:
    "AQAEAAAAAAAABHAxAAACAAA4vJrfeEIAAAAAAADwvwAAAgAAaN6T33hCAlpbIm9yZGVyMSIsIiIsIkJNUCJdWyIyMTYwLTAiLCIiXUAyMDI0MDMwMTA5MDAAAhRjcmVhdGluaW5lAgLBxq7uBQACAAAAAAAA8D8AAAAAAAAABHAxAAACAAA4vJrfeEIAAAAAAADovwAAAgAAUE2X33hCAlpbIm9yZGVyMSIsIiIsIkJNUCJdWyIyMTYwLTAiLCIiXUAyMDI0MDMwMTEwMDAAAhRjcmVhdGluaW5lAgLBxq7uBQACAAAAAAAAAEAAAAA=",
};
const FIELDS = { record: { encounter: "stay", issued: "issued" }, result: { status: "status" } };

const row = { patient: "p1", stay: "s", time: iso(10), issued: iso(11), creatinine: 3 };
const result = { patient: "p1", time: iso(10), code: "2160-0", value: 3 };
const version = (more) =>
  observation({ meta: { versionId: "2" }, issued: iso(11), valueQuantity: { value: 3 }, ...more });
const lab = (status) => oru([obx({ 5: 3, 11: status, 14: dtm(10) })], { pid: { 3: "p1^^^H" } });

it.each([
  ["record", "updated", { op: "u", after: row }, ["p1/s creatinine@10=3"]],
  ["record", "deleted by its stay", { op: "d", before: { stay: "s" } }, []],
  ["result", "corrected", result, ["p1 creatinine@10=3"]],
  ["result", "withdrawn", { ...result, status: "cancelled" }, []],
  ["fhir", "corrected", version(), ["p1 creatinine@10=3"]],
  ["fhir", "withdrawn", version({ status: "entered-in-error" }), []],
  ["fhir", "moved", version({ subject: { reference: "Patient/p2" } }), ["p2 creatinine@10=3"]],
  ["hl7v2", "corrected", lab("C"), ["p1 creatinine@10=3", "p1 creatinine@9=1"]],
  ["hl7v2", "withdrawn", lab("W"), ["p1 creatinine@9=1"]],
])("lets a stored %s fact be %s", (format, _, message, expected) => {
  const settings = { source: { format, fields: FIELDS[format] } };
  const config = configOf(settings);
  const { facts } = new FactCodec(config).decode(Buffer.from(STORED[format], "base64"));
  expect(standingValues(facts, config)).not.toEqual([]);
  expect(lines(standingValues([...facts, ...decode([message], settings).facts], config))).toEqual(expected);
});
