import { describe, expect, it } from "vitest";
import { UNIT_CONCEPTS } from "../../../src/formats/omop/unit-concepts.js";
import { isKnownUnit } from "../../../src/formats/units/parse.js";
import { decode } from "../decoding.js";

function read(variable, value, concept, source = null) {
  const row = {
    person_id: 7,
    measurement_concept_id: 1,
    measurement_date: "2024-03-01",
    value_as_number: value,
  };
  const settings = { source: { format: "omop" }, variables: { x: { from: ["1"], ...variable } } };
  const { values, warnings, rejected } = decode(
    [{ ...row, unit_concept_id: concept, unit_source_value: source }],
    settings,
  );
  return { value: values.x, warnings, rejected };
}

describe("OMOP's units", () => {
  it("are all spelt in a way that converts", () => {
    expect(UNIT_CONCEPTS.size).toBeGreaterThan(100);
    expect([...UNIT_CONCEPTS.values()].filter((unit) => !isKnownUnit(unit))).toEqual([]);
  });

  it.each([
    [720870, null, "mL/min/1.73m2", 60],
    [8785, null, "10*9/L", 0.06],
    [8523, null, "ratio", 60],
    [9040, null, "uIU/mL", 60],
    [9346, null, "kg", 27.2155],
    [0, "[U]/L", "IU/L", 60],
    [0, "[lb_us]", "kg", 27.2155],
    ["0.0", "[in_us]", "cm", 152.4],
    [0, "10*-3.[iU]/L", "mIU/L", 60],
    [0, "10*3.[U]/L", "U/mL", 60],
    [0, "mL/min/(173.10*-2.m2)", "mL/min/1.73m2", 60],
    [8596, "mg/L", "mg/dL", 6],
    [8848, "K/uL", "10*9/L", 60],
    [8753, "mEq/L", "mEq/L", 60],
  ])("reads 60 of concept %s and source %s in %s", (concept, source, unit, value) => {
    expect(read({ unit }, 60, concept, source)).toEqual({
      value: expect.closeTo(value, 3),
      warnings: [],
      rejected: [],
    });
  });

  it.each([
    ["kg", 80, 9529, "lb"],
    ["Cel", 37, 586323, "degF"],
    ["mg/dL", 1.2, 8840, "umol/L"],
  ])("takes a value that was converted to %s as it is, and warns", (unit, value, concept, source) => {
    expect(read({ unit }, value, concept, source)).toMatchObject({
      value,
      warnings: [expect.stringMatching(/different units/)],
    });
  });

  it("puts a variable's factor for a concept before the built-in unit", () => {
    expect(read({ unit: "mmol/L", factors: { "concept 8910": 2 } }, 3, 8910).value).toBe(6);
  });
});
