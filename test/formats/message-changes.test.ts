import { describe, expect, it } from "vitest";
import { assembled, configOf, scratchFile } from "../support/assembled.js";
import { bundle, deletion, observation, patient } from "./fhir/resources.js";
import { adt, obx, oru, segment } from "./hl7v2/messages.js";

const variables = { creatinine: { from: ["2160-0"], unit: "mg/dL", range: [0.1, 25], take: "mean" } };
const iso = (hour) => `2024-03-01T${hour}:00:00Z`;
const dtm = (hour) => `20240301${hour}0000`;
const line = (resource) => `${JSON.stringify(resource)}\n`;

/** The same events in each format. Times are hours of one day. */
const WRITERS = {
  fhir: {
    result: ({ value, unit = "mg/dL", id = "a", of = "p1", at = 10, issued = 12, status = "final" }) =>
      line(
        observation({
          id,
          status,
          subject: { reference: `Patient/${of}` },
          effectiveDateTime: iso(at),
          issued: iso(issued),
          valueQuantity: { value, unit },
        }),
      ),
    merge: (old, survivor) =>
      line(
        patient({ id: old, link: [{ type: "replaced-by", other: { reference: `Patient/${survivor}` } }] }),
      ),
    erase: (id) => line(bundle([deletion(`Patient/${id}`)], { type: "transaction" })),
    remove: (id) => line(bundle([deletion(`Observation/${id}`)], { type: "transaction" })),
  },
  hl7v2: {
    result: ({ value, unit = "mg/dL", id = "a", of = "p1", at = 10, issued = 12, status = "final" }) =>
      oru(
        [obx({ 5: value, 6: unit, 11: { "entered-in-error": "W", cancelled: "X" }[status] ?? status[0] })],
        { pid: { 3: of }, obr: { 3: id, 7: dtm(at), 22: dtm(issued) }, msh: { 7: dtm(issued) } },
      ),
    merge: (old, survivor) =>
      adt("A40", [segment("PID", { 3: survivor }), segment("MRG", { 1: old })], { 7: dtm(20) }),
    erase: (id) => adt("A29", [segment("PID", { 3: id })], { 7: dtm(21) }),
    remove: (id) => oru([obx({ 5: "", 11: "D" })], { obr: { 3: id, 7: "" }, msh: { 7: dtm(22) } }),
  },
};

describe.each(Object.entries(WRITERS))("%s", (format, { result, merge, erase, remove }) => {
  const valuesOf = async (messages) => {
    const { rows, deadLetters } = await assembled(
      [scratchFile(messages.join(""))],
      configOf({ format }, variables),
    );
    expect(deadLetters).toEqual([]);
    return Object.fromEntries(rows.map((row) => [row.patient, row.values.creatinine]));
  };
  const [one, other] = [result({ value: 1 }), result({ value: 3, id: "b", at: 11 })];

  it.each([
    ["the same message twice", [one, other, one], { p1: 2 }],
    [
      "a correction under a new identifier",
      [one, result({ value: 2, id: "b", issued: 13, status: "corrected" })],
      { p1: 2 },
    ],
    [
      "a correction that keeps the issued time",
      [result({ value: 5 }), result({ value: 2, status: "corrected" })],
      { p1: 2 },
    ],
    ["a final result whose time has moved", [one, result({ value: 2, at: 11, issued: 13 })], { p1: 2 }],
    [
      "a preliminary result issued after the final one",
      [one, result({ value: 2, issued: 13, status: "preliminary" })],
      { p1: 1 },
    ],
    ["a result entered in error", [one, other, result({ value: 1, status: "entered-in-error" })], { p1: 3 }],
    ["a cancelled result", [one, other, result({ issued: 13, status: "cancelled" })], { p1: 3 }],
    ["a later value out of range", [one, result({ value: 9999, id: "b", at: 11 })], { p1: 1 }],
    ["a unit that cannot convert", [one, result({ value: 3, unit: "mg", id: "b", at: 11 })], { p1: 1 }],
    [
      "patients 007 and 7",
      [result({ value: 1, of: "007" }), result({ value: 2, of: "7", id: "b" })],
      { "007": 1, 7: 2 },
    ],
    ["a merge", [one, merge("p2", "p1"), result({ value: 3, of: "p2", id: "b", at: 11 })], { p1: 2 }],
  ])("resolves %s in either order", async (_, messages, expected) => {
    expect(await valuesOf(messages)).toEqual(expected);
    expect(await valuesOf(messages.toReversed())).toEqual(expected);
  });

  it("withdraws a deleted result", async () => {
    expect(await valuesOf([one, other, remove("a")])).toEqual({ p1: 3 });
  });

  it("erases a patient, with what was merged into them", async () => {
    const others = [result({ value: 2, of: "p2", id: "b" }), result({ value: 4, of: "p3", id: "c" })];
    expect(await valuesOf([one, ...others, merge("p2", "p1"), erase("p1")])).toEqual({ p3: 4 });
  });
});

it("counts each stay from its admission, and reads a time with no zone by MSH-7's offset", async () => {
  const stay = (visit, day, value) => [
    oru([segment("PV1", { 19: visit }), obx({ 5: value, 14: `202403${day}1400` })], {
      obr: { 3: visit },
      msh: { 7: "202404010000+0100" },
    }),
    adt("A01", [segment("PID", { 3: "p1" }), segment("PV1", { 19: visit, 44: `202403${day}0600` })]),
  ];
  const config = configOf(
    { format: "hl7v2", fields: { encounter: "PV1-19" } },
    { admission: { marker: true }, creatinine: { during: ["1h", "2h"] } },
    { anchor: "admission", timezone: "America/Chicago" },
  );
  const { rows } = await assembled(
    [scratchFile([...stay("v1", "01", 1), ...stay("v2", "05", 2)].join(""))],
    config,
  );
  expect(rows.map(({ encounter, time, values }) => [encounter, time, values.creatinine])).toEqual([
    ["v1", "2024-03-01T12:00:00.000Z", 1],
    ["v2", "2024-03-05T12:00:00.000Z", 2],
  ]);
});

it("joins FHIR's logical ids to a record number, whichever comes first", async () => {
  const messages = [observation(), patient({ identifier: [{ system: "urn:mrn", value: "007" }] })].map(line);
  const config = configOf({ format: "fhir", identifier: { authority: "urn:mrn" } }, variables);
  for (const text of [messages.join(""), messages.toReversed().join("")]) {
    expect((await assembled([scratchFile(text)], config)).rows).toMatchObject([
      { patient: "007", values: { creatinine: 1.2 } },
    ]);
  }
});
