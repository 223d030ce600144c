import { describe, expect, it } from "vitest";
import { decode } from "../decoding.js";

const time = "2024-03-01T10:30:00Z";

describe("fields of a record", () => {
  it("follows paths into objects, lists and unions", () => {
    const source = { fields: { patient: "subject.ids[1]", time: "visit.start", encounter: "visit.id" } };
    const message = {
      subject: { ids: ["x", "p1"] },
      visit: { "org.example.Visit": { id: { long: 7 }, start: { string: time } } },
      "labs.na": 140,
      creatinine: { double: 1.2 },
    };
    const { rows } = decode([message], { source, variables: { sodium: { from: ["labs.na"] } } });
    expect(rows).toMatchObject([{ patient: "p1", encounter: "7", values: { creatinine: 1.2, sodium: 140 } }]);
  });

  it("matches names in another case or style, but the exact one first", () => {
    const variables = { heart_rate: {}, K: {}, k: {}, t1_2: {} };
    const message = { PATIENT: "p1", "Time ": time, heartRate: 70, K: 4, y: 1, Y: 2, t12: 3 };
    expect(decode([message], { variables }).values).toEqual({ heart_rate: 70, K: 4, y: 1 });
  });

  it("takes the first name under from that has a usable value", () => {
    expect(decode([{ patient: "p1", time, creatinine: -1, "2160-0": 2 }]).values).toEqual({ creatinine: 2 });
  });

  it("leaves an earlier value standing where a later record has none", () => {
    const { values } = decode([
      { patient: "p1", time, creatinine: 1.2, y: 1 },
      { patient: "p1", time, creatinine: null },
    ]);
    expect(values).toEqual({ creatinine: 1.2, y: 1 });
  });

  it("keeps 64-bit numbers exact, and refuses an identifier that was rounded", () => {
    const of = (patient) =>
      `{"note":"a\\":12345678901234567","patient":${patient},"time":"${time}","y":12345678901234567890}`;
    const { rows, codes } = decode(["9007199254740992", "9007199254740993", "1e21", '"1.23457E+11"'].map(of));
    expect(rows.map(({ patient, values }) => [patient, values.y])).toEqual([
      ["9007199254740992", 1.2345678901234567e19],
      ["9007199254740993", 1.2345678901234567e19],
    ]);
    expect(codes).toEqual(["no_patient", "no_patient"]);
  });

  it("does not gather everyone called NULL into one patient", () => {
    const { codes } = decode(["NULL", " ", "NA", {}, true].map((patient) => ({ patient, time })));
    expect(codes).toEqual(Array(5).fill("no_patient"));
  });

  it("reads Python's NaN and Infinity, a byte-order mark and Windows-1252", () => {
    const text = `{"patient":"M\xfc\x8a","time":"${time}","y":NaN,"creatinine":Infinity}`;
    const { rows, rejected } = decode([
      Buffer.from(text, "latin1"),
      `\ufeff{"patient":"p2","time":"${time}"}`,
    ]);
    expect(rows.map(({ patient }) => patient)).toEqual(["MüŠ", "p2"]);
    expect(rejected).toEqual(["creatinine out_of_range"]);
  });

  it("takes a flag for 0 or 1 only where the variable can be one", () => {
    const message = { patient: "p1", time, ventilated: "Yes", y: false, creatinine: true };
    const { values, rejected } = decode([message], { variables: { ventilated: { range: [0, 1] } } });
    expect([values, rejected]).toEqual([{ ventilated: 1, y: 0 }, ["creatinine not_a_number"]]);
  });

  it("finds nothing on Object's prototype", () => {
    const settings = {
      variables: { z: { from: ["constructor", "__proto__.x"] } },
      cohort: { splitBy: "toString" },
    };
    const { facts, rejected } = decode([`{"patient":"p1","time":"${time}","__proto__":{"y":1}}`], settings);
    expect([Object.entries(facts[0].labels), facts[0].values, rejected]).toEqual([[], [], []]);
  });
});

describe("fields of a result", () => {
  const result = { patient: "p1", time, code: "creatinine", value: 1.2 };
  const read = (messages, fields = {}, variables = {}) =>
    decode(messages, { source: { format: "result", fields }, variables });

  it("looks at a unit even if it is not mapped", () => {
    expect(read([{ ...result, value: 12, unit: "mg/L" }]).values).toEqual({ creatinine: 1.2 });
  });

  it("reads the code Na as sodium, and a number as a code", () => {
    const variables = { sodium: { from: ["Na"] }, urea: { from: [51006] } };
    expect(
      read(
        [
          { ...result, code: "NA" },
          { ...result, code: 51006 },
        ],
        {},
        variables,
      ).values,
    ).toEqual({ sodium: 1.2, urea: 1.2 });
  });

  it("refuses a status that it does not know", () => {
    expect(read([{ ...result, state: "storniert" }], { status: "state" }).codes).toEqual(["unsupported"]);
  });

  it("makes a row of each stay", () => {
    const stays = [
      { ...result, stay: 1 },
      { ...result, stay: 2, time: "2024-04-01", value: 3 },
    ];
    const { rows } = read(stays, { encounter: "stay" });
    expect(rows.map(({ encounter, values }) => [encounter, values.creatinine])).toEqual([
      ["1", 1.2],
      ["2", 3],
    ]);
  });
});

it.each(["1900-01-01 00:00:00.000", "1899-12-30", "9999-12-31"])(
  "keeps the empty date %s from being a patient's time",
  (time) => {
    const { rows, letters } = decode(
      [time, "2024-03-01"].map((one) => ({ patient: "p1", time: one, y: 1 })),
      { timezone: "America/Los_Angeles" },
    );
    expect(rows[0].time).toBe("2024-03-01T08:00:00.000Z");
    expect(letters).toMatchObject([{ code: "bad_time", message: expect.stringContaining("placeholder") }]);
  },
);

it("takes a comparator from a field of its own, and not an operator's name", () => {
  const row = { patient: "p", time: "2024-03-01", code: "crp", value: 4 };
  const read = (more, fields = {}) =>
    decode([{ ...row, ...more }], {
      source: { format: "result", fields },
      variables: { crp: { censored: "half" } },
    }).values.crp;
  const unmapped = [
    { operator: "<" },
    { Comparator: "≤" },
    { operator_concept_id: 4171756 },
    { operator: "Jo" },
  ];
  expect(unmapped.map((more) => read(more))).toEqual([2, 2, 2, 4]);
  expect(["LT", "about"].map((sign) => read({ sign }, { comparator: "sign" }))).toEqual([2, undefined]);
});
