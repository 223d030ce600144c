import { expect, it } from "vitest";
import { decode } from "../decoding.js";
import { observation } from "../fhir/resources.js";
import { obx, oru } from "../hl7v2/messages.js";

const fhir = (messages) => decode(messages, { source: { format: "fhir" } });
const hl7 = (messages) => decode(messages, { source: { format: "hl7v2" } });

it.each(["CANCELLED", "canceled", "ENTERED_IN_ERROR", "Deleted"])(
  "withdraws a result that is %s",
  (status) => {
    expect(fhir([observation(), observation({ status })]).rows).toEqual([]);
    expect(hl7([oru(), oru([obx({ 11: status })])]).rows).toEqual([]);
    expect(hl7([oru(), oru([obx({ 11: "" })], { obr: { 25: status } })]).rows).toEqual([]);
  },
);

it("keeps a final result over a later one that is spelt Prelim", () => {
  const later = observation({ status: "Prelim", valueQuantity: { value: 3 } });
  expect(fhir([observation(), later]).values).toEqual({ creatinine: 1.2 });
  expect(hl7([oru(), oru([obx({ 5: "3", 11: "Prelim" })])]).values).toEqual({ creatinine: 1.2 });
});
