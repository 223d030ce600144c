import { describe, expect, it } from "vitest";
import { decode, Keyed } from "./decoding.js";
import { write } from "./writers.js";

const fhir = (messages, settings = {}) => decode(messages, { source: { format: "fhir" }, ...settings });
const hl7 = (messages, settings = {}) => decode(messages, { source: { format: "hl7v2" }, ...settings });
const bundle = (entry, rest = {}) => ({ resourceType: "Bundle", type: "transaction", entry, ...rest });
const oru = (...segments) =>
  ["MSH|^~\\&|LAB|North|||202403011200+0200||ORU^R01|1|P|2.5", ...segments].join("\r");
const obx = (type, value, time = "202403011030") => `OBX|1|${type}|2160-0||${value}||||||F|||${time}`;

describe("FHIR", () => {
  it("takes every form of reference for the same patient", () => {
    const about = (reference) => ({ ...write("fhir", {}), subject: { reference } });
    const inBundle = bundle([
      { fullUrl: "urn:uuid:1", resource: { resourceType: "Patient", id: "p1" } },
      { resource: about("urn:uuid:1") },
    ]);
    const { facts } = fhir([
      about("https://example.org/fhir/Patient/p1"),
      about("Patient/p1/_history/2"),
      inBundle,
    ]);
    expect(facts.map(({ patient }) => patient)).toEqual(["p1", "p1", "p1"]);
  });

  it("judges components one by one, and withdraws them together", () => {
    const variables = { systolic: { from: ["8480-6"] }, diastolic: { from: ["8462-4"] } };
    const component = [
      { code: { coding: [{ code: "8480-6" }] }, valueQuantity: { value: 120 } },
      { code: { coding: [{ code: "8462-4" }] }, dataAbsentReason: { text: "not performed" } },
    ];
    const panel = { ...write("fhir", { code: "85354-9", value: undefined }), component };
    expect(fhir([panel], { variables }).values).toEqual({ systolic: 120 });
    expect(
      fhir([panel, { ...panel, component: undefined, status: "cancelled" }], { variables }).rows,
    ).toEqual([]);
  });

  it("never reads a coded value as a number", () => {
    const coded = {
      ...write("fhir", { code: "y", value: undefined }),
      valueCodeableConcept: { coding: [{ code: "260373001" }] },
    };
    expect(fhir([coded]).rejected).toEqual(["y not_a_number"]);
  });

  it("drops a result that is corrected to a code that no variable names", () => {
    const corrected = write("fhir", { id: "a", code: "2345-7", status: "corrected" });
    expect(fhir([write("fhir", { id: "a" }), corrected]).rows).toEqual([]);
  });

  it("withdraws the result of a DELETE entry", () => {
    const remove = bundle([{ request: { method: "DELETE", url: "Observation/b" } }]);
    const earlier = write("fhir", { id: "a", value: 2, time: "2024-03-01T09:00:00Z" });
    expect(fhir([earlier, write("fhir", { id: "b" }), remove]).values).toEqual({ creatinine: 2 });
  });

  it("erases what the topic held before, whatever the Bundle's own clock says", () => {
    const erase = bundle([{ request: { method: "DELETE", url: "Patient/p1" } }], {
      timestamp: "2020-01-01T00:00:00Z",
    });
    expect(fhir([new Keyed(null, write("fhir", {}), 1.71e12), new Keyed(null, erase, 1.72e12)]).rows).toEqual(
      [],
    );
  });

  it("merges a patient who is replaced by another, later facts included", () => {
    const link = {
      resourceType: "Patient",
      id: "p1",
      link: [{ type: "replaced-by", other: { reference: "Patient/p2" } }],
    };
    const { rows } = fhir([write("fhir", {}), link, write("fhir", { code: "y", value: 5 })]);
    expect(rows).toMatchObject([{ patient: "p2", values: { creatinine: 1.2, y: 5 } }]);
  });

  it("loses only the entries that cannot be used, with one dead letter for each cause", () => {
    const results = [{ patient: undefined }, { patient: undefined }, {}];
    const { codes, values } = fhir([bundle(results.map((result) => ({ resource: write("fhir", result) })))]);
    expect([codes, values]).toEqual([["no_patient"], { creatinine: 1.2 }]);
  });
});

describe("HL7 v2", () => {
  it("puts MSH-7's offset before the configured zone, and reads ten digits as an hour", () => {
    const { rows } = hl7([oru("PID|||p1", obx("NM", "1.2", "2024030110"))], { timezone: "Asia/Tokyo" });
    expect(rows[0].time).toBe("2024-03-01T08:00:00.000Z");
  });

  it.each([
    ["^1.2", { creatinine: 1.2 }, []],
    ["=^1.2", { creatinine: 1.2 }, []],
    ["^1^-^3", {}, ["creatinine not_a_number"]],
    ["^1^:^8", {}, ["creatinine not_a_number"]],
  ])("reads SN %s", (value, values, rejected) => {
    const read = hl7([oru("PID|||p1", obx("SN", value))]);
    expect([read.values, read.rejected]).toEqual([values, rejected]);
  });

  it("takes the configured identifier of PID-3, else the first", () => {
    const message = oru("PID|||n1^^^NHS^NH~m1^^^H^MR", obx("NM", "1.2"));
    expect(hl7([message]).rows[0].patient).toBe("n1");
    expect(
      decode([message], { source: { format: "hl7v2", identifier: { type: "MR" } } }).rows[0].patient,
    ).toBe("m1");
  });

  it("merges on A40", () => {
    const merge = "MSH|^~\\&|ADT|A|||202403011300||ADT^A40|2|P|2.5\rPID|||p2\rMRG|p1";
    expect(hl7([oru("PID|||p1", obx("NM", "1.2")), merge]).rows).toMatchObject([{ patient: "p2" }]);
  });

  it("finds a splitBy field where the source says", () => {
    const source = { format: "hl7v2", fields: { groups: { site: "MSH-4" } } };
    const { rows } = decode([oru("PID|||p1", obx("NM", "1.2"))], { source, cohort: { splitBy: "site" } });
    expect(rows[0].labels).toEqual({ site: "North" });
  });
});
