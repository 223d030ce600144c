import { describe, expect, it } from "vitest";
import { decode } from "./decoding.js";
import { observation } from "./fhir/resources.js";
import { adt, segment } from "./hl7v2/messages.js";

const MARKERS = { admission: { marker: true }, discharge: { marker: true } };
const namesOf = ({ standing }) => standing.map(({ name }) => name);
const STAY = ["admission", "discharge"];

describe("a FHIR Encounter", () => {
  const encounter = (id, more = {}) => ({
    resourceType: "Encounter",
    id,
    status: "finished",
    class: { code: "IMP" },
    subject: { reference: "Patient/p1" },
    period: { start: "2024-03-01T08:00:00Z", end: "2024-03-09T08:00:00Z" },
    ...more,
  });
  const ward = encounter("ward", {
    partOf: { reference: "Encounter/stay" },
    period: { start: "2024-03-01T09:00:00Z", end: "2024-03-03T08:00:00Z" },
  });
  const vendors = encounter("stay", {
    class: { system: "urn:oid:1.2.3", code: "4", display: "Hospital Encounter" },
  });
  const read = (messages, source = {}, settings = {}) =>
    decode(messages, { source: { format: "fhir", ...source }, variables: MARKERS, ...settings });

  it("that is part of another is a transfer, and no stay", () => {
    const variables = { ...MARKERS, transfer: { marker: true } };
    expect(namesOf(read([ward, encounter("stay")], {}, { variables }))).toEqual([
      "admission",
      "transfer",
      "discharge",
    ]);
  });

  it("gives its results to the stay that it is part of", () => {
    const messages = [observation({ encounter: { reference: "Encounter/ward" } }), ward, encounter("stay")];
    const { rows } = read(messages, { fields: { encounter: "encounter" } }, { anchor: "admission" });
    expect(rows).toMatchObject([{ encounter: "stay", values: { creatinine: 1.2 } }]);
  });

  it("of a vendor's class brings a warning, where stays are wanted", () => {
    expect(read([vendors])).toMatchObject({
      standing: [],
      warnings: [expect.stringMatching(/class.*stays/)],
    });
    expect(read([vendors], {}, { variables: {} }).warnings).toEqual([]);
    expect(read([encounter("visit", { class: { code: "AMB" } })]).warnings).toEqual([]);
  });

  it.each(["4", "urn:oid:1.2.3|4", "hospital encounter"])("is a stay where the source lists %s", (name) => {
    const result = read([vendors], { stays: [name] });
    expect([namesOf(result), result.warnings]).toEqual([STAY, []]);
  });

  it("is a stay with the class of R5", () => {
    expect(namesOf(read([encounter("stay", { class: [{ coding: [{ code: "IMP" }] }] })]))).toEqual(STAY);
  });
});

describe("OMOP", () => {
  const visit = (more) => ({
    visit_occurrence_id: 1,
    person_id: 7,
    visit_start_date: "2024-03-01",
    visit_end_date: "2024-03-05",
    ...more,
  });
  const read = (rows, source = {}) =>
    decode(rows, {
      source: { format: "omop", ...source },
      variables: { ...MARKERS, observation_end: { marker: true } },
    });

  it.each([
    [{ visit_concept_id: 262 }, undefined, STAY],
    [{ visit_concept_id: 8717 }, undefined, STAY],
    [{ visit_concept_id: 9203 }, undefined, []],
    [{ visit_concept_id: 9203 }, [9203], STAY],
    [{ visit_concept_id: 9201 }, [9203], STAY],
    [{ visit_concept_id: 0, visit_source_value: "IP" }, ["IP"], STAY],
    [{ visit_concept_id: 9201, visit_type_concept_id: 32220 }, undefined, ["admission"]],
  ])("reads the visit %j, with stays %j, as %j", (more, stays, names) => {
    expect(namesOf(read([visit(more)], { stays }))).toEqual(names);
  });

  it("warns of visits with no concept", () => {
    expect(read([visit({ visit_concept_id: 0 })]).warnings).toEqual([expect.stringMatching(/stays/)]);
  });

  it("gives the last day of each observation period that has ended", () => {
    const ends = ["2024-03-01", "2024-05-01", "2099-12-31", "9999-12-31", null];
    const periods = ends.map((end, i) => ({
      observation_period_id: i,
      person_id: 7,
      observation_period_end_date: end,
    }));
    const ended = ends
      .slice(0, 2)
      .map((end) => ({ code: "observation_end", time: Date.parse(end), dateOnly: true }));
    expect(read(periods)).toMatchObject({ facts: ended, letters: [] });
  });
});

it("leaves out HL7 visits of a class that the source's stays do not list", () => {
  const visit = (patientClass) =>
    ["A01", "A03"].map((trigger) =>
      adt(trigger, [segment("PID", { 3: "p" }), segment("PV1", { 2: patientClass })]),
    );
  const read = (patientClass, stays) =>
    namesOf(decode(visit(patientClass), { source: { format: "hl7v2", stays }, variables: MARKERS }));
  expect([read("O", ["B"]), read("B", ["B"]), read("I", ["B"]), read("O", undefined)]).toEqual([
    [],
    STAY,
    STAY,
    STAY,
  ]);
});

it("takes a table's visits as stays only where their class is listed", () => {
  const visit = (day, kind) => ({
    patient: "p",
    id: `v${day}`,
    time: `2024-03-0${day} 08:00`,
    end: `2024-03-0${day} 20:00`,
    kind,
  });
  const { rows } = decode(
    [visit(1, "Inpatient"), visit(2, "wellness"), visit(3, null), visit(4, "inpatient")],
    {
      anchor: "discharge",
      source: { fields: { encounter: "id", class: "kind" }, stays: ["inpatient"] },
      variables: {
        admission: { marker: true, at: "time" },
        discharge: { marker: true, at: "end" },
        visits: { marker: true, at: "time", take: "count", scope: "patient", during: ["-30d", "0h"] },
      },
    },
  );
  expect(rows.map(({ encounter, values }) => [encounter, values.visits])).toEqual([
    ["v1", 1],
    ["v4", 2],
  ]);
});
