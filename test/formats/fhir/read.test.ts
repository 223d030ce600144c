import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { sourceSchema } from "../../../src/config/sections/source-schema.js";
import { Unusable } from "../../../src/facts/dead-letter.js";
import { readFhir } from "../../../src/formats/fhir/read.js";
import { bundle, deletion, loinc, observation, patient } from "./resources.js";

const read = (resource, source = {}, splitFields = []) =>
  readFhir(JSON.parse(JSON.stringify(resource)), {
    source: sourceSchema.parse({ topic: "t", format: "fhir", ...source }),
    splitFields,
  });
const result = (...args) => read(...args).find(({ kind }) => kind === "result");
const report = (fields) => ({
  resourceType: "DiagnosticReport",
  id: "r1",
  result: [{ reference: "Observation/o1" }],
  ...fields,
});
const to = (reference) => ({ reference });

describe("values", () => {
  const notOne = { value: "(not a single value)" };

  it.each([
    [
      { valueQuantity: { value: 0.2, comparator: "<", unit: "mg/dl", code: "mg/dL" } },
      { value: 0.2, comparator: "<", units: ["mg/dL", "mg/dl"] },
    ],
    [
      { valueQuantity: { value: 122, unit: "umol/L", system: "http://snomed.info/sct", code: "258814008" } },
      { value: 122, units: ["umol/L", "258814008"] },
    ],
    [{ valueQuantity: { unit: "g" } }, { value: null, units: ["g"] }],
    [{ valueQuantity: { value: 1, comparator: "ad" } }, notOne],
    [{ valueInteger: 0 }, { value: 0 }],
    [{ valueInteger: 9, interpretation: [{ coding: [{ code: "H" }] }] }, { value: 9 }],
    [
      { valueInteger: 9, interpretation: [{ coding: [{ code: ">" }] }] },
      { value: 9, comparator: ">" },
    ],
    [{ valueBoolean: false }, { value: false }],
    [{ valueString: " 1.2 " }, { value: "1.2" }],
    [
      { valueCodeableConcept: { coding: [{ code: "P", display: "Positive" }] } },
      { value: ["P", "Positive"] },
    ],
    [{ valueRange: { low: { value: 1 } } }, notOne],
    [{ valueRatio: { numerator: { value: 1 } } }, notOne],
    [{ valueDateTime: "2024" }, notOne],
    [{ dataAbsentReason: { text: "lost" } }, { value: null, isAbsent: true }],
    [{}, { value: null }],
  ])("reads %j", (fields, expected) => {
    const [{ codes, ...got }] = result(observation({ valueQuantity: undefined, ...fields })).readings;
    expect(got).toEqual(expected);
  });

  it("reads each component, under every coding with LOINC's first", () => {
    const code = { coding: [{ system: "local", code: "SYS" }, ...loinc("8480-6").coding], text: "Systolic" };
    const component = [
      { code, valueInteger: 107 },
      { code: loinc("8462-4"), dataAbsentReason: {} },
    ];
    expect(result(observation({ valueQuantity: undefined, component })).readings).toMatchObject([
      { codes: ["8480-6", "SYS", "http://loinc.org|8480-6", "local|SYS", "Systolic"], value: 107 },
      { value: null },
    ]);
  });
});

describe("patients", () => {
  it.each([
    to("Patient/p1"),
    to("https://example.org/fhir/Patient/p1"),
    to("https://example.org/fhir/Patient/p1/_history/2"),
    to("urn:uuid:9d2c"),
    to("Patient?identifier=http%3A%2F%2Fexample.org|p1"),
    { identifier: { value: "p1" } },
  ])("finds p1 behind %j", (subject) => {
    expect(
      result(bundle([observation({ subject }), { fullUrl: "urn:uuid:9d2c", resource: patient() }])).patient,
    ).toBe("p1");
  });

  it.each([to("Group/p1"), to("#nobody"), { display: "Jo" }, undefined])(
    "finds no patient behind %j",
    (subject) => {
      expect(read(observation({ subject }))).toMatchObject([{ kind: "unusable", code: "no_patient" }]);
    },
  );

  it("never takes a contained Patient's local id for an identifier", () => {
    const holding = (fields) => observation({ subject: to("#p1"), contained: [patient(fields)] });
    expect(result(holding({ identifier: [{ value: "mrn7" }] })).patient).toBe("mrn7");
    expect(result(holding({}))).toBeUndefined();
  });

  it("goes by a configured business identifier, and ties the logical id to it", () => {
    const source = { identifier: { authority: "urn:mrn" } };
    const known = patient({
      identifier: [
        { system: "urn:ssn", value: "1" },
        { system: "urn:mrn", value: "007" },
      ],
    });
    expect(result(bundle([known, observation()]), source).patient).toBe("007");
    expect(result(observation(), source).patient).toBe("Patient/p1");
    expect(read(known, source)).toMatchObject([{ kind: "merge", patient: "Patient/p1", survivor: "007" }]);
    expect(read(bundle([deletion("Patient?identifier=urn:mrn|007")]), source)).toMatchObject([
      { kind: "erasure", patient: "007" },
    ]);
  });

  it("reads demographics and links", () => {
    const linked = (type) => read(patient({ link: [{ type, other: to("Patient/p2") }] }));
    expect(read(patient({ gender: "male", birthDate: "1944-11-17" }))).toMatchObject([
      { sex: ["male", "M"], birthDate: "1944-11-17" },
    ]);
    expect(linked("replaced-by")).toEqual([{ kind: "merge", patient: "p1", survivor: "p2" }]);
    expect(linked("replaces")).toEqual([{ kind: "merge", patient: "p2", survivor: "p1" }]);
    expect(linked("seealso")).toEqual([]);
  });
});

describe("times", () => {
  const untimed = (fields) => observation({ effectiveDateTime: undefined, ...fields });
  const panel = { resourceType: "Observation", id: "panel", hasMember: [to("Observation/o1")] };

  it.each([
    ["an instant", untimed({ effectiveInstant: "T" })],
    ["a period's start", untimed({ effectivePeriod: { start: "T", end: "later" } })],
    [
      "the report's, through a panel",
      bundle([
        untimed({ issued: "later" }),
        panel,
        report({ result: [to("Observation/panel")], effectiveDateTime: "T" }),
      ]),
    ],
    [
      "its container's",
      report({
        result: [to("#o1")],
        contained: [untimed({ subject: undefined })],
        subject: to("Patient/p1"),
        effectiveDateTime: "T",
      }),
    ],
    [
      "the specimen's",
      bundle([
        untimed({ specimen: to("Specimen/s") }),
        { resourceType: "Specimen", id: "s", collection: { collectedDateTime: "T" } },
      ]),
    ],
    [
      "the order's",
      bundle([
        untimed({ basedOn: [to("ServiceRequest/s")] }),
        { resourceType: "ServiceRequest", id: "s", authoredOn: "T" },
      ]),
    ],
    ["the issued time", untimed({ issued: "T", meta: { lastUpdated: "later" } })],
    ["the message's", bundle([untimed({})], { timestamp: "T" })],
  ])("takes %s", (_, resource) => {
    expect(result(resource).time).toBe("T");
  });

  it("refuses a time with no day", () => {
    expect(read(observation({ effectiveDateTime: "2024" }))).toMatchObject([{ code: "bad_time" }]);
  });
});

describe("changes", () => {
  it.each([
    ["preliminary", "preliminary"],
    ["unknown", "preliminary"],
    ["amended", "corrected"],
    ["cancelled", "withdrawn"],
    ["entered-in-error", "withdrawn"],
  ])("takes %s as %s", (given, status) => {
    expect(result(observation({ status: given })).status).toBe(status);
  });

  it("shares an id between versions of a result, and none between the results of one accession", () => {
    const identifier = [{ system: "lab", value: "42" }];
    const shared = (other) =>
      result(observation({ identifier })).ids.filter((id) =>
        result(observation({ identifier, ...other })).ids.includes(id),
      );
    expect(shared({ id: "o2" })).toHaveLength(1);
    expect(shared({ id: "o2", code: loinc("2823-3") })).toEqual([]);
  });

  it("reads DELETE entries, oldest first in a history", () => {
    const entries = [
      deletion("https://example.org/Observation/o1"),
      deletion("Patient/p1/_history/3"),
      deletion("Claim/c"),
      deletion("Observation?code=1"),
    ];
    expect(read(bundle(entries, { type: "history" }))).toMatchObject([
      { kind: "unusable", code: "unsupported" },
      { kind: "erasure", patient: "p1" },
      { kind: "deletion", id: result(observation()).ids[0] },
    ]);
  });

  it("withdraws by id alone where the subject is gone, or the report was entered in error", () => {
    const gone = [{ kind: "deletion", id: "Observation/o1" }];
    expect(read(observation({ status: "entered-in-error", subject: undefined }))).toEqual(gone);
    expect(read(report({ status: "entered-in-error" }))).toEqual(gone);
    expect(read(bundle([report({ status: "entered-in-error" }), observation()]))).toMatchObject([
      { status: "withdrawn" },
    ]);
  });

  it("refuses a result whose meaning an extension modifies", () => {
    expect(read(observation({ modifierExtension: [{ url: "x" }] }))).toMatchObject([{ code: "unsupported" }]);
  });
});

it("ties an admission and its results to one stay and one site", () => {
  const stay = {
    resourceType: "Encounter",
    id: "e1",
    class: { code: "IMP" },
    subject: to("Patient/p1"),
    period: { start: "2024-03-01", end: "2024-03-02" },
    serviceProvider: to("Organization/north"),
  };
  const message = bundle(
    [{ fullUrl: "urn:uuid:1", resource: stay }, observation({ encounter: to("urn:uuid:1") })],
    { meta: { source: "lis" } },
  );
  const found = read(message, { fields: { encounter: "encounter.reference" } }, [
    "serviceProvider",
    "meta.source",
    "constructor",
  ]);
  expect(found.map(({ codes, encounter, labels }) => [codes[0], encounter, labels])).toEqual(
    ["admission", "discharge", "2160-0"].map((code) => [
      code,
      "e1",
      { serviceProvider: "north", "meta.source": "lis" },
    ]),
  );
  expect(result(message).encounter).toBeNull();
  expect(read({ ...stay, status: "planned" })).toEqual([]);
});

it("gives statements or a refusal that quotes nothing, for any JSON", () => {
  const whole = bundle([
    {
      fullUrl: "urn:uuid:1",
      resource: patient({
        id: "MARKER",
        link: [{ type: "replaces", other: to("Patient/MARKER") }],
        gender: "male",
      }),
    },
    report({ status: "entered-in-error", contained: [observation({ subject: to("#") })] }),
    observation({
      hasMember: [to("Observation/o1")],
      identifier: [{ value: "MARKER" }],
      component: [{ code: loinc("1"), valueString: "MARKER" }],
    }),
    deletion("Patient?name=MARKER"),
  ]);
  const places = (node) =>
    Object.entries(node).flatMap(([key, value]) => [
      [node, key],
      ...(value && typeof value === "object" ? places(value) : []),
    ]);
  const junk = fc.oneof(
    fc.jsonValue({ maxDepth: 2 }),
    fc.constantFrom("MARKER", "Bundle", "#", { toString: 1 }, [[]]),
  );
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.nat(), junk), { maxLength: 5 }), (edits) => {
      const resource = structuredClone(whole);
      const all = places(resource);
      for (const [at, value] of edits) all[at % all.length][0][all[at % all.length][1]] = value;
      let complaints = [];
      try {
        complaints = read(resource, { fields: { encounter: "encounter" } }, ["code"]).filter(
          ({ kind }) => kind === "unusable",
        );
      } catch (error) {
        if (!(error instanceof Unusable)) throw error;
        complaints = [error];
      }
      return complaints.every((one) => !one.message.includes("MARKER"));
    }),
    { seed: 3, numRuns: 1500 },
  );
});
