import { expect, it } from "vitest";
import { createDecoder } from "../../../src/formats/decoding/decoder.js";
import { collector, configOf, NOW } from "../decoding.js";

const result = { patient: "p1", time: "2024-03-01T10:30:00Z", code: "creatinine", value: 1.2 };

function warningsOf(fields, extraOf) {
  const config = configOf({ source: { format: "result", fields } });
  const decoder = createDecoder(config, config.sources[0], { now: () => NOW });
  const warnings = [];
  decoder.rows.watchFields((warning) => warnings.push(warning));
  const { sink } = collector(config);
  for (let offset = 0; offset < 500; offset++) {
    const value = Buffer.from(JSON.stringify({ ...result, ...extraOf(offset) }));
    const origin = { topic: "feed", partition: 0, offset, file: null, line: null };
    decoder.decode({ key: null, value, origin, sent: null, position: offset }, sink);
  }
  return warnings;
}

it("warns once of the mapped fields that no message has", () => {
  expect(warningsOf({ unit: "oum", status: "state" }, () => ({ uom: "umol/L" }))).toEqual([
    'None of 200 messages has the field "state" (fields.status), "oum" (fields.unit)',
  ]);
});

it("warns where units are to be converted and come under a name that is not mapped", () => {
  expect(warningsOf({}, () => ({ uom: "umol/L" }))).toEqual([expect.stringContaining("fields.unit")]);
});

it("is silent on a field that is seldom there, or null", () => {
  const extraOf = (i) => ({ state: null, ...(i === 150 && { uom: "mg/dL" }) });
  expect(warningsOf({ unit: "uom", status: "state" }, extraOf)).toEqual([]);
});
