import { expect, it } from "vitest";
import { decode, Keyed } from "./decoding.js";

const SETTINGS = {
  source: { format: "omop" },
  variables: { admission: { marker: true }, discharge: { marker: true }, death: { marker: true } },
};
const event = (op, table, row) => ({
  op,
  source: { table },
  before: op === "d" ? row : null,
  after: op === "d" ? null : row,
});
const result = {
  measurement_id: 5,
  person_id: 1,
  measurement_date: 19783,
  measurement_source_value: "2160-0",
  value_as_number: 1.2,
};
const visit = {
  visit_occurrence_id: 5,
  person_id: 1,
  visit_concept_id: 9201,
  visit_start_date: "2024-02-28",
  visit_end_date: "2024-03-02",
};
const death = { person_id: 1, death_date: "2024-03-03" };
const ALL = ["admission", "creatinine", "discharge", "death"];

it.each([
  ["nothing", event("d", "care_site", { care_site_id: 5 }), []],
  ["a measurement", event("d", "MEASUREMENT", { measurement_id: 5, person_id: 0 }), ["creatinine"]],
  ["a measurement by its key", new Keyed({ measurement_id: 5 }, null), ["creatinine"]],
  ["an emptied value", event("u", "measurement", { ...result, value_as_number: null }), ["creatinine"]],
  ["a visit", event("d", "visit_occurrence", { visit_occurrence_id: 5 }), ["admission", "discharge"]],
  ["an emptied end", event("u", "visit_occurrence", { ...visit, visit_end_date: null }), ["discharge"]],
  ["a death", event("d", "death", { person_id: 1 }), ["death"]],
  ["nobody by a key that may be of PERSON or of DEATH", new Keyed({ person_id: 1 }, null), []],
  ["a person", event("d", "person", { person_id: 1 }), ALL],
])("takes away %s", (_, change, gone) => {
  const { standing } = decode(
    [result, { schema: null, payload: visit }, event("c", "death", death), change],
    SETTINGS,
  );
  expect(standing.map(({ name }) => name)).toEqual(ALL.filter((name) => !gone.includes(name)));
});
