import { describe, expect, it } from "vitest";
import { FactStore } from "../../../src/core/patients/fact-store.js";
import { FactCodec } from "../../../src/facts/codec.js";
import { configOf, decode } from "../decoding.js";
import { bundle, deletion, observation, patient } from "../fhir/resources.js";
import { adt, obx, oru, segment } from "../hl7v2/messages.js";
import { dtm, expectInAnyOrder, iso, stand } from "./stand.js";

const HL7 = { source: { format: "hl7v2" } };
const FHIR = { source: { format: "fhir" } };
const lab = (id, value) => oru([obx({ 5: value })], { pid: { 3: id }, obr: { 3: `order${value}` } });
const a40 = (survivor, prior) =>
  adt("A40", [segment("PID", { 3: survivor }), segment("MRG", { 1: prior })], { 7: dtm(13) });
const a29 = (id) => adt("A29", [segment("PID", { 3: id })], { 7: dtm(14) });
const seen = (reference, value, more) =>
  observation({ id: `o${value}`, subject: { reference }, valueQuantity: { value }, ...more });

describe("one number from two authorities", () => {
  const [north, south] = [lab("7^^^NORTH", 1), lab("7^^^SOUTH&1.2.3&ISO", 2)];

  it.each([
    [
      "is two patients",
      [north, south, lab("7^^^south", 3)],
      ["7 creatinine@10=1", "7@south creatinine@10=2", "7@south creatinine@10=3"],
    ],
    ["is erased for one of them", [north, south, a29("7^^^SOUTH")], ["7 creatinine@10=1"]],
    [
      "stays apart once the first is erased",
      [north, south, a29("7^^^NORTH"), south],
      ["7@south creatinine@10=2"],
    ],
    [
      "does not follow the other's merge",
      [a40("8^^^SOUTH", "7^^^SOUTH"), north, south],
      ["7@north creatinine@10=1", "8 creatinine@10=2"],
    ],
    ["is not retired under another authority", [north, a40("8^^^NORTH", "7^^^SOUTH")], ["7 creatinine@10=1"]],
    [
      "is not retired under another type",
      [north, a40("8^^^NORTH^MR", "7^^^NORTH^AN")],
      ["7 creatinine@10=1"],
    ],
    [
      "is one patient where a message names none",
      [north, lab("7", 2)],
      ["7 creatinine@10=1", "7 creatinine@10=2"],
    ],
  ])("%s", (_, messages, expected) => expect(stand(messages, HL7)).toEqual(expected));

  it("is one patient where the source says that numbers are shared", () => {
    const source = { ...HL7.source, sharedNumbers: true };
    expect(stand([north, south], { source })).toEqual(["7 creatinine@10=1", "7 creatinine@10=2"]);
  });

  it("is two patients on two FHIR servers, whose results may share an id", () => {
    const absolute = ["a", "b"].map((host, at) =>
      seen(`https://${host}.example/Patient/7`, at + 1, { id: "o" }),
    );
    const relative = ["a", "b"].flatMap((host, at) => [
      { fullUrl: `https://${host}.example/Patient/7`, resource: patient({ id: "7" }) },
      { fullUrl: `https://${host}.example/Observation/o`, resource: seen("Patient/7", at + 1, { id: "o" }) },
    ]);
    for (const messages of [absolute, [bundle(relative)]])
      expect(stand(messages, FHIR)).toEqual(["7 creatinine@10=1", "7@b.example creatinine@10=2"]);
  });
});

describe("deleting a record that was merged away", () => {
  const remove = (id) => bundle([deletion(`Patient/${id}`)]);
  const link = [{ type: "replaced-by", other: { reference: "Patient/main" } }];

  it("spares the survivor in HL7", () => {
    expect(stand([lab("8", 1), lab("7", 2), a40("8", "7"), a29("7")], HL7)).toEqual([
      "8 creatinine@10=1",
      "8 creatinine@10=2",
    ]);
  });

  it.each([undefined, { authority: "urn:mrn" }])(
    "spares the survivor in FHIR, with identifier %j",
    (identifier) => {
      const person = (id, more) => patient({ id, identifier: [{ system: "urn:mrn", value: id }], ...more });
      const merged = [person("main"), seen("Patient/copy", 1), person("copy", { link })];
      const settings = { source: { format: "fhir", identifier } };
      expect(stand([...merged, remove("copy")], settings)).toEqual(["main creatinine@10=1"]);
      expect(stand([...merged, remove("main")], settings)).toEqual([]);
    },
  );
});

describe("a result that comes again under another patient", () => {
  it("moves with its FHIR id, to the patient of its latest version", () => {
    const versions = ["p1", "p2", "p3"].map((id, at) =>
      seen(`Patient/${id}`, 1, { meta: { versionId: `${at + 1}` } }),
    );
    expectInAnyOrder(versions, FHIR, ["p3 creatinine@10=1"]);
  });

  it("is counted", () => {
    const store = new FactStore(new FactCodec(configOf(FHIR)));
    for (const fact of decode(
      ["p1", "p1", "p2"].map((id) => seen(`Patient/${id}`, 1)),
      FHIR,
    ).facts)
      store.add(fact);
    expect(store.movedResults).toBe(1);
  });

  it("stays where its id holds only within a Bundle", () => {
    const posted = (id) => bundle([{ fullUrl: `urn:uuid:${id}`, resource: seen(`Patient/${id}`, 1) }]);
    expect(stand([posted("p1"), posted("p2")], FHIR)).toHaveLength(2);
  });

  it("moves with a mapped id, and is not taken by a cancellation under the first patient", () => {
    const row = (of, hour, status) => ({
      id: 1,
      patient: of,
      time: iso(10),
      issued: iso(hour),
      code: "2160-0",
      value: 1,
      status,
    });
    const source = { format: "result", fields: { id: "id", issued: "issued", status: "status" } };
    expectInAnyOrder([row("p1", 11), row("p2", 12), row("p1", 13, "cancelled")], { source }, [
      "p2 creatinine@10=1",
    ]);
  });

  it("moves among thousands", () => {
    const row = (id, of) => ({ id, patient: of, time: 1_700_000_000 + id, code: "2160-0", value: 1 });
    const ids = Array.from({ length: 3000 }, (_, id) => id);
    const messages = [
      ...ids.map((id) => row(id, `p${id % 300}`)),
      ...ids.slice(0, 200).map((id) => row(id, "q")),
    ];
    const { standing } = decode(messages, { source: { format: "result", fields: { id: "id" } } });
    expect([standing.length, standing.filter((one) => one.patient === "q").length]).toEqual([3000, 200]);
  });

  it("stays under an HL7 order number", () => {
    expect(stand([lab("p1", 1), lab("p2", 1)], HL7)).toHaveLength(2);
  });
});
