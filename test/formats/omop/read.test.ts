import { describe, expect, it } from "vitest";
import { decode } from "../decoding.js";

const measurement = (more = {}) => ({
  measurement_id: 1,
  person_id: 7,
  measurement_concept_id: 3016723,
  measurement_source_value: "2160-0",
  measurement_date: "2024-03-01",
  value_as_number: 1.2,
  ...more,
});
const read = (rows, variables = {}, source = {}) =>
  decode(rows, { source: { format: "omop", ...source }, variables });
const timed = ({ facts }) =>
  facts.map(({ time, ids }) => [new Date(time).toISOString().slice(0, 16), ...ids]);

describe("a measurement", () => {
  it.each([
    ["no unit", { unit_concept_id: 0 }, 1.2],
    ["its unit concept", { value_as_number: 106.1, unit_concept_id: 8749 }, 1.2],
    ["a concept saved as a float", { value_as_number: "106.1", unit_concept_id: "8749.0" }, 1.2],
    ["a local unit beside a concept", { unit_source_value: "U17", unit_concept_id: 8840 }, 1.2],
    ["Avro's unions", { value_as_number: { double: 1.2 }, unit_concept_id: { int: 8840 } }, 1.2],
    ["an equals operator", { operator_concept_id: 4172703 }, 1.2],
  ])("is read with %s", (_, more, value) => {
    expect(read([measurement(more)])).toMatchObject({
      values: { creatinine: expect.closeTo(value, 2) },
      rejected: [],
      censored: [],
    });
  });

  it.each([
    [{ unit_concept_id: 123456 }, "unknown_unit"],
    [{ operator_concept_id: 123456 }, "not_a_number"],
    [{ value_as_number: null, value_source_value: "haemolysed" }, "not_a_number"],
  ])("is missing and counted with %j", (more, reason) => {
    const { values, rejected } = read([measurement(more)]);
    expect([values.creatinine, rejected]).toEqual([undefined, [`creatinine ${reason}`]]);
  });

  it.each([
    [4171756, 0.6],
    [4171754, 0.6],
    [4172704, 1.2],
    [4171755, 1.2],
  ])("is a bound under the operator %i", (operator_concept_id, half) => {
    const { values, censored } = read([measurement({ operator_concept_id })], {
      creatinine: { from: ["3016723"], censored: "half" },
    });
    expect([values.creatinine, censored]).toEqual([half, ["creatinine"]]);
  });

  it("is read under names in capitals, and at its datetime before its date", () => {
    const row = measurement({ measurement_datetime: "2024-03-01 10:30:00" });
    const shouted = Object.fromEntries(Object.entries(row).map(([name, cell]) => [name.toUpperCase(), cell]));
    expect(read([shouted]).rows).toMatchObject([
      { patient: "7", time: "2024-03-01T10:30:00.000Z", values: { creatinine: 1.2 } },
    ]);
  });

  it("stands beside another row at its time, and replaces its own row", () => {
    const rows = [
      measurement(),
      measurement({ measurement_id: 2, value_as_number: 9 }),
      measurement({ measurement_id: 2, value_as_number: 2.2 }),
    ];
    expect(read(rows, { creatinine: { from: ["2160-0"], take: "mean" } }).values.creatinine).toBeCloseTo(1.7);
  });

  it("gives a coded answer as a level", () => {
    const row = measurement({
      measurement_source_value: "nitrite",
      value_as_number: null,
      value_as_concept_id: 9191,
    });
    expect(read([row], { nitrite: { levels: ["9189", "9191"] } }).values).toEqual({ nitrite: "9191" });
  });

  it("is a dead letter with no date", () => {
    expect(read([measurement({ measurement_date: null })]).codes).toEqual(["no_time"]);
  });
});

it("keeps the rows of two tables apart, though they have one number", () => {
  const condition = {
    condition_occurrence_id: 1,
    person_id: 7,
    condition_concept_id: 0,
    condition_source_value: "65363002.0",
    condition_start_date: 19_783,
  };
  const result = read([measurement(), condition], { otitis: { from: ["65363002"], marker: true } });
  expect(result.values).toEqual({ creatinine: 1.2, otitis: 1 });
  expect(timed(result)[1]).toEqual(["2024-03-01T00:00", "feed condition_occurrence 1"]);
});

it("does not take ICD-9's 250.0 for 250", () => {
  const condition = { person_id: 7, condition_source_value: "250.0", condition_start_date: "2024-03-01" };
  expect(read([condition], { diabetes: { from: ["250"], marker: true } }).facts).toEqual([]);
});

it("gives an admission and a discharge for an inpatient visit alone, and a death", () => {
  const visit = (id, concept, end) => ({
    visit_occurrence_id: id,
    person_id: 7,
    visit_concept_id: concept,
    visit_start_date: "2024-03-01",
    visit_end_date: end,
  });
  const rows = [
    visit(1, 9201, "2024-03-05"),
    visit(2, 9202, "2024-03-01"),
    visit(3, 9201, null),
    { person_id: 7, death_date: "2024-04-01" },
  ];
  const markers = { admission: { marker: true }, discharge: { marker: true }, death: { marker: true } };
  expect(read(rows, markers).facts.map(({ code }) => code)).toEqual([
    "admission",
    "discharge",
    "admission",
    "death",
  ]);
  expect(timed(read(rows, markers))).toEqual([
    ["2024-03-01T00:00", "feed visit_occurrence 1"],
    ["2024-03-05T00:00", "feed discharge 1"],
    ["2024-03-01T00:00", "feed visit_occurrence 3"],
    ["2024-04-01T00:00", "feed death 7"],
  ]);
});

it("makes a row of each visit where one is mapped", () => {
  const rows = [
    measurement({ visit_occurrence_id: "38.0" }),
    measurement({ measurement_id: 2, visit_occurrence_id: 39 }),
  ];
  const { rows: found } = read(rows, {}, { fields: { encounter: "visit_occurrence_id" } });
  expect(found.map(({ encounter }) => encounter)).toEqual(["38", "39"]);
});

it.each([
  [{ gender_concept_id: 8532, birth_datetime: "1974-03-01 00:00:00", year_of_birth: 1974 }, "F", 50],
  [{ gender_concept_id: 8507, year_of_birth: 1974, month_of_birth: 9, day_of_birth: 1 }, "M", 49.5],
  [{ gender_concept_id: 0, gender_source_value: "female", year_of_birth: "1974" }, "F", 49.67],
])("reads the person %j", (person, sex, age) => {
  const variables = { age: { from: ["birthDate"] }, sex: { levels: ["F", "M"] } };
  expect(read([{ person_id: 7, ...person }, measurement()], variables).values).toMatchObject({
    sex,
    age: expect.closeTo(age, 1),
  });
});

it("passes over a row of another table, and refuses what is no row", () => {
  const note = { note_id: 1, person_id: 7, note_date: "2024-03-01" };
  expect(read([note, { patient: "7" }])).toMatchObject({ facts: [], codes: ["unsupported"] });
});
