import { describe, expect, it } from "vitest";
import { dtm, iso, stand } from "./changes/stand.js";
import { decode } from "./decoding.js";
import { bundle, deletion, patient } from "./fhir/resources.js";
import { adt, oru, segment } from "./hl7v2/messages.js";

const tally = { take: "count" };
const variables = { event: { from: "E11*", ...tally }, death: tally, admission: tally, discharge: tally };
const code = { coding: [{ code: "E11.9" }] };
const said = (...events) => events.map((one) => `p1 ${one}=1`);

describe("FHIR", () => {
  const settings = { source: { format: "fhir" }, variables };
  const of = (resourceType, fields) => ({
    resourceType,
    id: "r",
    subject: { reference: "Patient/p1" },
    ...fields,
  });
  const condition = (more) => of("Condition", { code, recordedDate: iso(5), ...more });
  const request = (more) =>
    of("MedicationRequest", { medicationCodeableConcept: code, authoredOn: iso(5), ...more });
  const stay = (period) => of("Encounter", { status: "finished", class: { code: "IMP" }, period });
  const ended = stay({ start: iso(1), end: iso(5) });
  const referring = request({
    medicationCodeableConcept: undefined,
    medicationReference: { reference: "#m" },
    contained: [{ resourceType: "Medication", id: "m", code }],
  });
  const dead = patient({ deceasedDateTime: iso(5) });

  it.each([
    ["a Condition at its onset", [condition({ onsetDateTime: iso(2) })], ["event@2"]],
    [
      "a resolved one, whose onset has no day",
      [condition({ onsetDateTime: "2020", clinicalStatus: { text: "resolved" } })],
      ["event@5"],
    ],
    [
      "no refuted one",
      [condition(), condition({ verificationStatus: { coding: [{ code: "refuted" }] } })],
      [],
    ],
    ["no deleted one", [condition(), bundle([deletion("Condition/r")])], []],
    [
      "none whose code was changed",
      [condition(), condition({ code: { text: "I10" }, meta: { versionId: "2" } })],
      [],
    ],
    ["a stopped request", [request({ status: "stopped" })], ["event@5"]],
    ["a request by its Medication", [referring], ["event@5"]],
    [
      "no draft, and no request not to give",
      [request({ status: "draft" }), request({ id: "s", doNotPerform: true })],
      [],
    ],
    [
      "an administration as it began",
      [
        of("MedicationAdministration", {
          medicationCodeableConcept: code,
          effectivePeriod: { start: iso(3), end: iso(4) },
        }),
      ],
      ["event@3"],
    ],
    ["both ends of a stay", [ended], ["admission@1", "discharge@5"]],
    ["no end that was taken back", [ended, stay({ start: iso(2) })], ["admission@2"]],
    ["neither end of a deleted stay", [ended, bundle([deletion("Encounter/r")])], []],
    [
      "one death, though it is corrected and a stub leaves it out",
      [dead, { ...dead, deceasedDateTime: iso(6) }, patient()],
      ["death@6"],
    ],
    ["no death that was taken back", [dead, patient({ deceasedBoolean: false })], []],
  ])("counts %s", (_, messages, expected) => expect(stand(messages, settings)).toEqual(said(...expected)));

  it("refuses an event with no time or an unknown status, only where a variable reads it", () => {
    const faulty = [
      condition({ recordedDate: undefined }),
      request({ status: "maybe" }),
      patient({ deceasedBoolean: true }),
    ];
    expect(decode(faulty, settings).codes).toEqual(["no_time", "unsupported", "no_time"]);
    expect(decode(faulty, { source: settings.source })).toMatchObject({
      codes: [],
      facts: [],
      unknown: ["E11.9", "E11.9"],
    });
  });
});

describe("HL7", () => {
  const settings = { source: { format: "hl7v2" }, variables };
  const update = (pid, ...segments) => adt("A31", [segment("PID", { 3: "p1", ...pid }), ...segments]);
  const dg1 = (fields) => update({}, segment("DG1", { 3: "E11.9^^I10", ...fields }));
  const dead = update({ 29: dtm(5), 30: "Y" });

  it.each([
    ["a diagnosis once, at DG1-5", [dg1({ 5: dtm(2) }), dg1({ 5: dtm(2) })], ["event@2"]],
    ["one with no date at its message's time", [dg1()], ["event@12"]],
    ["none that was deleted", [dg1({ 5: dtm(2), 20: "d" }), dg1({ 20: "d", 21: "D" })], []],
    ["a procedure at PR1-5", [update({}, segment("PR1", { 3: "E11", 5: dtm(3) }))], ["event@3"]],
    [
      "one death, though it is corrected and a laboratory denies it",
      [dead, update({ 29: dtm(6) }), oru([], { pid: { 30: "N" } })],
      ["death@6"],
    ],
    ["no death that was taken back", [dead, update({ 30: "N" })], []],
  ])("counts %s", (_, messages, expected) => expect(stand(messages, settings)).toEqual(said(...expected)));
});
