import { describe, expect, it } from "vitest";
import { decode } from "../decoding.js";
import { loinc, observation } from "../fhir/resources.js";
import { obx, oru } from "../hl7v2/messages.js";
import { dtm, expectInAnyOrder, iso, stand } from "./stand.js";

const HL7 = { source: { format: "hl7v2" } };
const at10 = (...values) => values.map((value) => `p1 creatinine@10=${value}`);

const WRITERS = {
  result: [
    { fields: { id: "id", issued: "issued", status: "status" } },
    ({ issued, ...rest }) => ({ patient: "p1", time: iso(10), issued: iso(issued), ...rest }),
  ],
  fhir: [
    {},
    ({ id, value, issued, status, code }) =>
      observation({ id, status, code: loinc(code), issued: iso(issued), valueQuantity: { value } }),
  ],
  hl7v2: [
    {},
    ({ id, value, issued, status, code }) =>
      oru([obx({ 3: code, 5: value, 11: status })], {
        obr: { 3: id, 22: dtm(issued) },
        msh: { 7: dtm(issued) },
      }),
  ],
};

describe.each(Object.entries(WRITERS))("results of one time in %s", (format, [source, write]) => {
  const settings = { source: { format, ...source } };
  const says = (...versions) =>
    versions.map(([id, value, status = "final", code = "2160-0"], at) =>
      write({ id, value, status, code, issued: 11 + at }),
    );

  it.each([
    ["both stand under two identifiers", says(["a", 1], ["b", 2]), [1, 2]],
    ["both stand under two codes", says(["a", 1], ["b", 2, "corrected", "creatinine"]), [1, 2]],
    ["are corrected one by one", says(["a", 1], ["b", 2], ["a", 3, "corrected"]), [2, 3]],
    ["are withdrawn one by one", says(["a", 1], ["b", 2], ["b", 2, "cancelled"]), [1]],
    [
      "give way to corrections under new identifiers",
      says(["a", 1], ["b", 2, "corrected"], ["c", 3, "corrected"]),
      [3],
    ],
    ["lose only one to such a correction", says(["a", 1], ["b", 2], ["c", 3, "corrected"]), [1, 3]],
    [
      "do not come back when it is withdrawn",
      says(["a", 1], ["b", 2, "corrected"], ["b", 2, "cancelled"]),
      [],
    ],
    ["give way, if preliminary, to a final one", says(["a", 1], ["b", 2, "preliminary"]), [1]],
    ["are finished one by one", says(["a", 1, "preliminary"], ["b", 2, "preliminary"], ["b", 3]), [1, 3]],
    ["ignore an unknown status", says(["a", 1], ["a", 2, "dubious"]), [1]],
  ])("%s", (_, messages, values) => expectInAnyOrder(messages, settings, at10(...values)));

  it("make a dead letter of an unknown status, however it is punctuated", () => {
    expect(decode(says(["a", 1, "Auth (Verified)"], ["b", 2, "in-valid"]), settings).codes).toEqual([
      "unsupported",
    ]);
  });
});

describe("FHIR's own order", () => {
  const version = (meta, value, status = "final") =>
    observation({ meta, status, issued: iso(11), valueQuantity: { value } });
  it.each([
    [
      "is lastUpdated first",
      [
        version({ versionId: "9", lastUpdated: iso(12) }, 1),
        version({ versionId: "2", lastUpdated: iso(13) }, 2),
      ],
    ],
    [
      "is then versionId, as a number",
      [version({ versionId: "9" }, 1, "amended"), version({ versionId: "10" }, 2)],
    ],
    [
      "may undo a withdrawal",
      [version({ versionId: "1" }, 1, "entered-in-error"), version({ versionId: "2" }, 2)],
    ],
  ])("%s", (_, messages) => expectInAnyOrder(messages, { source: { format: "fhir" } }, at10(2)));
});

describe("under one HL7 order", () => {
  const says = (...versions) =>
    versions.map(([hour, value, status = "F", observed = 8], at) =>
      oru([obx({ 5: value, 11: status, 14: hour ? dtm(hour) : "" })], {
        obr: { 7: dtm(observed) },
        msh: { 7: dtm(15 + at) },
      }),
    );

  it.each([
    ["final results are a series", says([8, 1], [9, 2], [10, 3]), ["8=1", "9=2", "10=3"]],
    ["one of a series is corrected", says([8, 1], [9, 2], [8, 3, "C"]), ["8=3", "9=2"]],
    ["one of a series is withdrawn", says([8, 1], [9, 2], [9, 2, "W"]), ["8=1"]],
    ["a withdrawal with no time takes them all", says([8, 1], [9, 2], [null, 2, "W"]), []],
    ["a correction may move the time", says([8, 1], [9, 2, "C"]), ["9=2"]],
    ["a final result may move a preliminary one", says([8, 1, "P"], [9, 2]), ["9=2"]],
    ["a result moves with OBR-7", says([8, 1], [9, 2, "F", 9]), ["9=2"]],
  ])("%s", (_, messages, expected) => {
    expectInAnyOrder(
      messages,
      HL7,
      expected.map((one) => `p1 creatinine@${one}`),
    );
  });

  it.each(["order1", ""])(
    "OBX-4 tells results apart, and the last change to one stands, in order %j",
    (number) => {
      const results = [obx({ 4: 1, 5: 9, 11: "C" }), obx({ 4: 1, 5: 1 }), obx({ 4: 2, 5: 2, 11: "C" })];
      expect(stand([oru(results, { obr: { 3: number, 22: dtm(11) } })], HL7)).toEqual(at10(1, 2));
    },
  );
});

it("takes the later of two rows that were issued at one instant", () => {
  const [source, write] = WRITERS.result;
  const rows = [2, 1].map((value) => write({ id: "a", code: "2160-0", value, issued: 11 }));
  expect(stand(rows, { source: { format: "result", ...source } })).toEqual(at10(1));
});
