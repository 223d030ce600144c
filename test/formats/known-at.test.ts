import { describe, expect, it } from "vitest";
import { knownAt } from "../../src/facts/fact.js";
import { folderOf, readPaths } from "../files/reading.js";
import { configOf, decode } from "./decoding.js";
import { loinc, observation } from "./fhir/resources.js";
import { adt, obx, oru, segment } from "./hl7v2/messages.js";

const [DRAWN, ISSUED] = ["2024-03-01T10:00:00.000Z", "2024-03-04T08:00:00.000Z"];
const knownTimes = ({ facts }) =>
  facts.filter(({ values }) => values.length > 0).map((fact) => new Date(knownAt(fact)).toISOString());
const result = (more = {}) => ({
  patient: "p",
  time: DRAWN,
  code: "creatinine",
  value: 1.2,
  stored: ISSUED,
  ...more,
});
const RESULTS = { format: "result", fields: { issued: "stored" } };
const condition = {
  resourceType: "Condition",
  subject: { reference: "Patient/p" },
  code: loinc("E11"),
  onsetDateTime: DRAWN,
};
const coded = (name, msh, ...more) =>
  adt("A03", [...more, segment("PID", { 3: "p" }), segment(name, { 3: "E11", 5: "20240301100000" })], msh);
const variables = { diabetes: { from: ["E11"], take: "any" }, scanned: { marker: true, at: "scan" } };

describe.each([
  ["a result's fields.issued", RESULTS, result()],
  [
    "a record's fields.issued",
    { fields: { issued: "stored" } },
    { patient: "p", time: DRAWN, stored: ISSUED, creatinine: 1 },
  ],
  [
    "the row's time of issue, for a variable with at",
    { fields: { issued: "time" } },
    { patient: "p", time: ISSUED, scan: DRAWN },
  ],
  ["an Observation's issued", { format: "fhir" }, observation({ issued: ISSUED })],
  ["a Condition's recordedDate", { format: "fhir" }, { ...condition, recordedDate: ISSUED }],
  ["OBR-22", { format: "hl7v2" }, oru([obx()], { obr: { 22: "20240304080000" } })],
  ["MSH-7, for DG1", { format: "hl7v2" }, coded("DG1", { 7: "20240304080000" })],
  [
    "the event's time, for PR1",
    { format: "hl7v2" },
    coded("PR1", { 7: "20240309" }, segment("EVN", { 2: "20240304080000" })),
  ],
])("%s", (_, source, message) => {
  it("says when the fact became known", () => {
    expect(knownTimes(decode([message], { source, variables }))).toEqual([ISSUED]);
  });

  it("gives way to knownAt: time", () => {
    expect(knownTimes(decode([message], { source: { ...source, knownAt: "time" }, variables }))).toEqual([
      DRAWN,
    ]);
  });
});

describe("a fact is known at its own time", () => {
  it.each([
    ["in spite of meta.lastUpdated", { format: "fhir" }, observation({ meta: { lastUpdated: ISSUED } })],
    ["in spite of MSH-7", { format: "hl7v2" }, oru()],
    ["if it was issued before it", RESULTS, result({ stored: "2024-02-01T00:00:00Z" })],
    ["if it was issued within that second", RESULTS, result({ stored: "2024-03-01T10:00:00.734Z" })],
  ])("%s", (_, source, message) => {
    const read = decode([message], { source });
    expect([knownTimes(read), read.warnings]).toEqual([[DRAWN], []]);
  });

  it("with a warning, if it was issued in the future", () => {
    const read = decode([result({ stored: "2042-03-04T08:00:00Z" })], { source: RESULTS });
    expect([knownTimes(read), read.warnings]).toEqual([[DRAWN], [expect.stringMatching(/futureTolerance/)]]);
  });
});

it("takes a date of issue for the end of that day", () => {
  expect(knownTimes(decode([result({ stored: "2024-03-01" })], { source: RESULTS }))).toEqual([
    "2024-03-01T23:59:59.999Z",
  ]);
});

it("withdraws the old image of a row only when the new one becomes known", () => {
  const update = { op: "u", before: result({ stored: DRAWN }), after: result({ value: 2 }) };
  const { facts } = decode([update], { source: RESULTS });
  expect(facts.map((fact) => [fact.status, knownAt(fact)])).toEqual([
    ["withdrawn", Date.parse(ISSUED)],
    ["final", Date.parse(ISSUED)],
  ]);
});

describe("times of issue", () => {
  const day = (days) => new Date(Date.UTC(2024, 0, 1 + days)).toISOString();
  const feed = (issuedDay) =>
    Array.from({ length: 40 }, (_, i) =>
      result({ patient: `p${i}`, time: day(i), stored: day(issuedDay(i)) }),
    );
  const warnings = (messages, source = {}) =>
    decode(messages, { source: { ...RESULTS, ...source } }).warnings;

  it.each([
    ["at one instant", () => 100],
    ["over some hours", (i) => 100 + i / 100],
  ])("bring a warning that names knownAt where an export set them %s", (_, issuedDay) => {
    expect(warnings(feed(issuedDay))).toEqual([expect.stringMatching(/export.*knownAt/)]);
    expect(warnings(feed(issuedDay), { knownAt: "time" })).toEqual([]);
  });

  it.each([
    ["a few hours late", (i) => i + 0.2],
    ["ten days late", (i) => i + 10],
    ["signed off once a week", (i) => 7 * Math.ceil(i / 7)],
  ])("bring none where results are %s", (_, issuedDay) => expect(warnings(feed(issuedDay))).toEqual([]));

  it("are judged over all the files of a source", async () => {
    const files = Object.fromEntries(feed(() => 100).map((one, i) => [`${i}.json`, JSON.stringify(one)]));
    const { notices } = await readPaths([folderOf(files)], configOf({ source: RESULTS }));
    expect(notices).toEqual([expect.stringMatching(/knownAt/)]);
  });
});
