import { describe, it } from "vitest";
import { adt, obx, oru, segment } from "../hl7v2/messages.js";
import { dtm, expectInAnyOrder } from "./stand.js";

const marker = { marker: true };
const variables = { admission: marker, discharge: marker, transfer: marker, registration: marker };
const PID = segment("PID", { 3: "p" });

/** Each is a trigger with its PV1, sent an hour after the last, from 11:00 on. */
const says = (...events) =>
  events.map(([trigger, pv1 = {}, ...more], at) =>
    adt(trigger, [PID, ...more, segment("PV1", pv1)], { 7: dtm(11 + at) }),
  );

describe.each([
  ["with visit numbers", (number) => ({ 19: number })],
  ["with none", () => ({})],
])("visits %s", (_, visit) => {
  const stay = (number, admitted, left) => ({
    ...visit(number),
    44: admitted ? dtm(admitted) : "",
    45: left ? dtm(left) : "",
  });

  it.each([
    [
      "A08 corrects both times",
      says(["A01", stay(1, 1)], ["A03", stay(1, 1, 4)], ["A08", stay(1, 2, 5)]),
      ["admission@2", "discharge@5"],
    ],
    [
      "A08 corrects the latest stay",
      says(["A01", stay(1, 1)], ["A01", stay(2, 5)], ["A08", stay(2, 6)]),
      ["admission@1", "admission@6"],
    ],
    [
      "A08 leaves an earlier stay's discharge",
      says(["A03", stay(1, 1, 2)], ["A01", stay(2, 5)], ["A08", stay(2, 5, 7)]),
      ["discharge@2", "admission@5"],
    ],
    [
      "A08 admits nobody",
      says(["A04", { ...stay(1, 1), 2: "O" }], ["A08", { ...stay(1, 2), 2: "O" }]),
      ["registration@2"],
    ],
    ["A08 does not undo A11", says(["A01", stay(1, 1)], ["A11", stay(1)], ["A08", stay(1, 2)]), []],
    [
      "A11 cancels the one that it names",
      says(["A01", stay(1, 1)], ["A01", stay(2, 5)], ["A11", stay(1, 1)]),
      ["admission@5"],
    ],
    [
      "A11 cancels the latest",
      says(["A01", stay(1, 1)], ["A01", stay(2, 5)], ["A11", stay(2)]),
      ["admission@1"],
    ],
    ["A11 cancels a corrected one", says(["A01", stay(1, 1)], ["A08", stay(1, 2)], ["A11", stay(1, 2)]), []],
    [
      "A11 of an outpatient leaves an admission",
      says(["A01", stay(1, 1)], ["A04", stay(2, 5)], ["A11", { ...stay(2), 2: "O" }]),
      ["admission@1"],
    ],
    [
      "A01 may come again after A11",
      says(["A01", stay(1, 1)], ["A01", stay(2, 5)], ["A11", stay(2)], ["A01", stay(2, 5)]),
      ["admission@1", "admission@5"],
    ],
    [
      "A12 cancels the latest transfer",
      says(["A02", stay(1)], ["A02", stay(1)], ["A12", stay(1)]),
      ["transfer@11"],
    ],
    [
      "A13 cancels the discharge",
      says(["A03", stay(1, 1, 2)], ["A03", stay(2, 5, 6)], ["A13", stay(2, 5)]),
      ["discharge@2"],
    ],
  ])("%s", (_, messages, expected) => {
    expectInAnyOrder(
      messages,
      { source: { format: "hl7v2" }, variables },
      expected.map((one) => `p ${one}=1`),
    );
  });
});

it("joins visits by A42, one after another, with the results that come later", () => {
  const joins = says(
    ["A42", { 19: "b" }, segment("MRG", { 5: "c" })],
    ["A42", { 19: "a" }, segment("MRG", { 5: "b" })],
  );
  const result = oru([segment("PV1", { 19: "c" }), obx()], { pid: { 3: "p" }, msh: { 7: dtm(20) } });
  const source = { format: "hl7v2", fields: { encounter: "PV1-19" } };
  expectInAnyOrder([...joins, result], { source }, ["p/a creatinine@10=1.2"]);
});
