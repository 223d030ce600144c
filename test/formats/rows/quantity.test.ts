import { expect, it } from "vitest";
import { decode } from "../decoding.js";
import { observation } from "../fhir/resources.js";
import { obx, oru } from "../hl7v2/messages.js";

const read = (creatinine) => decode([{ patient: "p1", time: "2024-03-01", creatinine }]);

it.each([
  { value: 12, unit: { string: "mg/L" } },
  { value: { double: 12 }, unit: { string: "mg/L" }, comparator: null },
  { Value: 12, Unit: "mg/L" },
  { value: 12, uom: "mg/L" },
  { value: 12, unit: "", units: "mg/L" },
  { value: 12, code: "mg/L" },
  { value: 12, unit: "milligrams a litre", system: "http://unitsofmeasure.org", code: "mg/L" },
  { value: 1.2, code: "2160-0" },
  { value: 1.2, code: "K" },
  { value: 1.2, unit: null },
])("reads the quantity %j", (cell) => {
  expect(read(cell).values).toEqual({ creatinine: 1.2 });
});

it("sees a comparator in a union", () => {
  expect(read({ value: 0.2, comparator: { string: "<" } }).censored).toEqual(["creatinine"]);
});

it.each([7, { id: 7, label: "umol/L" }])("does not take the unit %j for none", (unit) => {
  expect(read({ value: 12, unit }).rejected).toEqual(["creatinine unknown_unit"]);
});

it.each(["N/A", "-"])("takes %s for no unit in every format", (unit) => {
  const messages = {
    record: { patient: "p1", time: "2024-03-01", creatinine: { value: 1.2, unit } },
    result: { patient: "p1", time: "2024-03-01", code: "creatinine", value: 1.2, unit },
    fhir: observation({ valueQuantity: { value: 1.2, unit } }),
    hl7v2: oru([obx({ 6: unit })]),
  };
  for (const [format, message] of Object.entries(messages)) {
    expect(decode([message], { source: { format } }).values).toEqual({ creatinine: 1.2 });
  }
});
