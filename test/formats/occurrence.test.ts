import { describe, expect, it } from "vitest";
import { UnusedReport } from "../../src/files/unused/report.js";
import { createDecoder } from "../../src/formats/decoding/decoder.js";
import { configOf, decode, Keyed, NOW } from "./decoding.js";
import { bundle, loinc, observation } from "./fhir/resources.js";
import { obx, oru } from "./hl7v2/messages.js";

const about = { subject: { reference: "Patient/p1" }, id: "r1" };
const TIME = "2024-03-01T10:00:00Z";
const condition = (status, more = {}) => ({
  resourceType: "Condition",
  ...about,
  code: loinc("X"),
  recordedDate: TIME,
  verificationStatus: { coding: [{ code: status }] },
  ...more,
});
const request = (intent) => ({
  resourceType: "MedicationRequest",
  ...about,
  status: "active",
  intent,
  medicationCodeableConcept: loinc("X"),
  authoredOn: TIME,
});
const answered = (value) => observation({ code: loinc("X"), valueQuantity: undefined, ...value });
const coded = (coding) => answered({ valueCodeableConcept: { coding: [coding] } });
const omop = (concept) => ({
  person_id: 1,
  observation_source_value: "X",
  observation_date: "2024-03-01",
  value_as_concept_id: concept,
});
const result = (value) => ({ patient: "p", time: TIME, code: "X", value });

describe.each([{ take: "any" }, { marker: true }])("with %j", (keys) => {
  const count = (format, ...messages) => {
    const { standing, rejected } = decode(messages, {
      source: { format },
      variables: { x: { from: ["X"], ...keys } },
    });
    expect(rejected).toEqual([]);
    return standing.length;
  };

  it.each([
    ["a provisional diagnosis", "fhir", condition("provisional")],
    ["an order of a drug", "fhir", request("order")],
    ["a coded answer", "fhir", coded({ code: "10828004" })],
    ["a coded answer in HL7", "hl7v2", oru([obx({ 2: "CWE", 3: "X", 5: "260373001^Detected^SCT" })])],
    ["a coded answer in OMOP", "omop", omop(9191)],
    ["the word Positive", "result", result("Positive")],
    ["a measurement of 0", "result", result("0")],
  ])("%s counts", (_, format, message) => expect(count(format, message)).toBe(1));

  it.each([
    ["a differential diagnosis", "fhir", condition("differential")],
    ["a proposed drug", "fhir", request("proposal")],
    ["a drug that is an option", "fhir", request("option")],
    ["SNOMED's Negative", "fhir", coded({ code: "260385009" })],
    ["a local code for No", "fhir", coded({ code: "2", display: "No" })],
    ["valueBoolean false", "fhir", answered({ valueBoolean: false })],
    ["HL7's Not detected", "hl7v2", oru([obx({ 2: "CWE", 3: "X", 5: "260415000^Not detected^SCT" })])],
    ["OMOP's No", "omop", omop(4188540)],
    ["the word negative", "result", result("negative")],
  ])("%s does not count", (_, format, message) => expect(count(format, message)).toBe(0));

  it("a differential diagnosis takes back its own earlier version, and no other", () => {
    expect(count("fhir", condition("provisional"), condition("differential"))).toBe(0);
    expect(count("fhir", condition("confirmed"), condition("differential", { id: "r2" }))).toBe(1);
  });
});

it("counts the FHIR resources that are not read, within a Bundle and alone", () => {
  const config = configOf({ source: { format: "fhir" } });
  const decoder = createDecoder(config, config.sources[0], { now: () => NOW });
  const counter = new UnusedReport();
  const sink = { fact() {}, deadLetter: (letter) => counter.deadLetter(letter), counter };
  const statement = { resourceType: "MedicationStatement", ...about };
  for (const message of [bundle([observation(), statement, statement]), statement])
    decoder.decodeData(
      message,
      { origin: { file: "f", line: 1 }, sent: null, position: 0 },
      () => null,
      sink,
    );
  expect(counter.remarks(false)).toEqual([
    "FHIR resources of a type that is not read: 2",
    '  2  "MedicationStatement"',
  ]);
  expect(counter.losses([], false).join()).toContain("MedicationStatement");
});

it.each([["p"], [{ patient: "p" }]])(
  "a tombstone %j on a result source erases nobody, and says what does",
  (key) => {
    const { standing, letters } = decode([{ ...result(1), code: "creatinine" }, new Keyed(key, null)], {
      source: { format: "result" },
    });
    expect(standing).toHaveLength(1);
    expect(letters).toMatchObject([{ message: expect.stringContaining("sprime erase") }]);
  },
);
