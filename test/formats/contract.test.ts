import { describe, expect, it } from "vitest";
import { CREATININE, decode, Keyed } from "./decoding.js";
import { FORMATS, sourceOf, write } from "./writers.js";

const at = (clock: string) => `2024-03-01T${clock}:00Z`;

describe.each(FORMATS)("format %s", (format) => {
  const read = (results, settings = {}) =>
    decode(
      results.map((result) => write(format, result)),
      { source: sourceOf(format), ...settings },
    );
  const readAs = (creatinine, result) => read([result], { variables: { creatinine } });
  const inEitherOrder = (results) => [read(results).values, read(results.toReversed()).values];
  const both = (values) => [values, values];
  // A record has no code or identifier of its own.
  const itOnResults = format === "record" ? () => {} : it;

  describe("values", () => {
    it.each([undefined, null, "", "NA", "N/A", "n/a", "NaN", ".", "NULL", " "])("%j is missing", (value) => {
      expect(read([{ value }])).toMatchObject({ rejected: [], codes: [] });
      expect(read([{ value }]).values).toEqual({});
    });

    it.each([1.2, "1.20", " 1.2 ", "001.2", "+1.2", "1.2e0", "12E-1", "1,2", "１.２", "1.2 mg/dL", "=1.2"])(
      "%j is 1.2",
      (value) => expect(read([{ value }]).values).toEqual({ creatinine: 1.2 }),
    );

    it("reads separators that the value settles, and counts the rest", () => {
      const y = (value) => read([{ code: "y", value }]);
      expect(["1,234.5", "1.234,5", "1 234,5"].map((value) => y(value).values.y)).toEqual([
        1234.5, 1234.5, 1234.5,
      ]);
      expect(y("1,234").rejected).toEqual(["y ambiguous_number"]);
      const source = { ...sourceOf(format), decimal: "comma" };
      expect(read([{ value: "1,234" }], { source }).values).toEqual({ creatinine: 1.234 });
    });

    it("takes 0 where the range and the transform allow it", () => {
      const variable = { ...CREATININE, range: [0, 25] };
      expect(readAs(variable, { value: 0 }).values).toEqual({ creatinine: 0 });
      expect(readAs({ ...variable, transform: "log" }, { value: 0 }).rejected).toEqual([
        "creatinine out_of_range",
      ]);
    });

    it.each([
      ...[-1, 9999, "Infinity", "-inf", "1e999"].map((value) => [value, "out_of_range"]),
      ...["haemolysed", "see note", "0x10", "1-3", "1:40", "1.2.3", "2+", "yes", "#DIV/0!", "1.2 H"].map(
        (value) => [value, "not_a_number"],
      ),
    ])("%j is counted as %s, and an earlier good value stands", (value, reason) => {
      const { values, rejected } = read([{ time: at("09:00") }, { value }]);
      expect(values).toEqual({ creatinine: 1.2 });
      expect(rejected).toEqual([`creatinine ${reason}`]);
    });

    it.each([{ value: "<0.2" }, { value: "< 0,2" }, { value: "≤0.2" }, { value: 0.2, comparator: "<" }])(
      "%j is censored",
      (result) => {
        expect(read([result])).toMatchObject({ values: { creatinine: 0.2 }, censored: ["creatinine"] });
        expect(readAs({ ...CREATININE, censored: "half" }, result).values).toEqual({ creatinine: 0.1 });
        expect(readAs({ ...CREATININE, censored: "missing" }, result).rejected).toEqual([
          "creatinine censored",
        ]);
      },
    );

    it("does not halve an upper bound", () => {
      expect(readAs({ ...CREATININE, censored: "half" }, { value: ">20" }).values).toEqual({
        creatinine: 20,
      });
    });

    it.each([
      [106.1, "umol/L", "mg/dL", 1.2],
      [106.1, "µmol/l", "mg/dL", 1.2],
      [106.1, "UMOL/L", "mg/dL", 1.2],
      [7.5, "K/uL", "10^9/L", 7.5],
      [7500, "/uL", "10*3/uL", 7.5],
      [7.5, "10^9/L", "K/uL", 7.5],
      [98.6, "degF", "Cel", 37],
      [100, "[lb_av]", "kg", 45.359],
    ])("converts %d %s to %s", (value, unit, target, expected) => {
      const { values } = readAs({ from: CREATININE.from, unit: target }, { value, unit });
      expect(values.creatinine).toBeCloseTo(expected, 2);
    });

    it("converts by a variable's own factor", () => {
      const { values } = readAs({ ...CREATININE, factors: { cups: 2 } }, { unit: "cups" });
      expect(values).toEqual({ creatinine: 2.4 });
    });

    it.each(["furlongs", "mmHg"])("never takes a value in %s as it stands", (unit) => {
      const { values, rejected } = read([{ unit }]);
      expect([values, rejected]).toEqual([{}, ["creatinine unknown_unit"]]);
    });

    it("matches levels in any case, and counts one that is not listed", () => {
      const variables = { unit_type: { levels: ["Medical", "None", "2"] } };
      const level = (value) => read([{ code: "unit_type", value }], { variables });
      expect([" MEDICAL ", "none", 2, "2.0"].map((value) => level(value).values.unit_type)).toEqual([
        "Medical",
        "None",
        "2",
        "2",
      ]);
      expect(level("surgical").rejected).toEqual(["unit_type unknown_level"]);
      expect(level("NA").rejected).toEqual([]);
    });

    it("counts from a marker, whatever its value", () => {
      const variables = { surgery: { marker: true }, creatinine: { ...CREATININE, during: ["0h", "1h"] } };
      const results = [
        { value: 3, time: at("08:00") },
        { code: "surgery", value: "done", time: at("10:00") },
        {},
      ];
      const { rows } = read(results, { variables, anchor: "surgery" });
      expect(rows).toMatchObject([
        { time: "2024-03-01T10:00:00.000Z", values: { creatinine: 1.2, surgery: 1 } },
      ]);
    });

    itOnResults("counts a code that no variable names, and passes over it", () => {
      expect(read([{ code: "2345-7" }])).toMatchObject({ unknown: ["2345-7"], rows: [], codes: [] });
    });
  });

  describe("times and identity", () => {
    it("reads an offset, a date alone, and no zone as the configured one", () => {
      const timeOf = (time) => read([{ time }], { timezone: "Europe/Berlin" }).rows[0].time;
      expect(timeOf("2024-03-01T10:30:00-05:00")).toBe("2024-03-01T15:30:00.000Z");
      expect(timeOf("2024-03-01T10:30:00")).toBe("2024-03-01T09:30:00.000Z");
      expect(timeOf("2024-03-01")).toBe("2024-02-29T23:00:00.000Z");
    });

    it.each([
      [{ patient: undefined }, "no_patient"],
      [{ time: undefined }, "no_time"],
      [{ time: "2024-02-30T10:00:00Z" }, "bad_time"],
      [{ time: "2042-03-01T10:00:00Z" }, "future_time"],
      [{ patient: "p".repeat(600) }, "too_large"],
    ])("makes a dead letter, and goes on (%#)", (result, code) => {
      expect(read([result, { patient: "p2" }])).toMatchObject({ codes: [code], rows: [{ patient: "p2" }] });
    });

    it("takes shifted dates when the check is off", () => {
      expect(read([{ time: "2148-03-01T10:00:00Z" }], { futureTolerance: "off" }).rows).toHaveLength(1);
    });

    itOnResults("falls back to the issued time, then the message's", () => {
      const timeOf = (result) => {
        const message = new Keyed(
          null,
          write(format, { time: undefined, ...result }),
          Date.parse(at("12:00")),
        );
        return decode([message], { source: sourceOf(format) }).rows[0].time;
      };
      expect(timeOf({ issued: at("11:00") })).toBe("2024-03-01T11:00:00.000Z");
      expect(timeOf({})).toBe("2024-03-01T12:00:00.000Z");
    });

    it("keeps identifiers as text", () => {
      const patients = ["007", "7", "9007199254740992", "9007199254740993"];
      expect(read(patients.map((patient) => ({ patient }))).rows.map(({ patient }) => patient)).toEqual(
        patients,
      );
    });
  });

  describe("changes", () => {
    it("counts the same message once", () => {
      const variables = { creatinine: { ...CREATININE, take: "mean" } };
      const first = { value: 1, time: at("09:00") };
      expect(read([first, { value: 2 }, first], { variables }).values).toEqual({ creatinine: 1.5 });
    });

    it("lets the later issued version stand, under a new identifier too", () => {
      const results = [
        { id: "a", value: 9, issued: at("11:00") },
        { id: "b", value: 2, issued: at("12:00"), status: "corrected" },
      ];
      expect(inEitherOrder(results)).toEqual(both({ creatinine: 2 }));
    });

    it("goes by the message's timestamp where none was issued, and else by position", () => {
      const stamped = [
        new Keyed(null, write(format, { value: 2 }), 2000),
        new Keyed(null, write(format, { value: 9 }), 1000),
      ];
      expect(decode(stamped, { source: sourceOf(format) }).values).toEqual({ creatinine: 2 });
      expect(read([{ value: 9 }, { value: 2 }]).values).toEqual({ creatinine: 2 });
    });

    itOnResults("replaces a result whose time has moved", () => {
      const results = [
        { id: "a", value: 9, status: "preliminary" },
        { id: "a", value: 2, time: at("08:00") },
      ];
      expect(inEitherOrder(results)).toEqual(both({ creatinine: 2 }));
    });

    it("keeps the final result when the preliminary one comes after it", () => {
      expect(read([{ value: 2 }, { value: 9, status: "preliminary" }]).values).toEqual({ creatinine: 2 });
    });

    it.each(["entered-in-error", "cancelled"])("puts the next best value in place of one %s", (status) => {
      const results = [
        { id: "a", value: 2, time: at("09:00") },
        { id: "b", value: 9, issued: at("11:00") },
        { id: "b", value: 9, issued: at("12:00"), status },
      ];
      expect(inEitherOrder(results)).toEqual(both({ creatinine: 2 }));
    });

    itOnResults("withdraws by identifier alone, and by the code as it was sent", () => {
      const status = "entered-in-error";
      expect(read([{ id: "a" }, { id: "a", time: undefined, status }]).rows).toEqual([]);
      expect(read([{}, { status }]).rows).toEqual([]);
      expect(read([{}, { code: "creatinine", status }]).values).toEqual({ creatinine: 1.2 });
    });

    itOnResults("drops a value that a correction takes back, and only then", () => {
      expect(read([{ id: "a" }, { id: "a", value: "haemolysed", status: "corrected" }]).values).toEqual({});
      expect(read([{ id: "a" }, { id: "a", value: -1 }]).values).toEqual({ creatinine: 1.2 });
    });
  });

  describe("with pseudonyms", () => {
    const keyed = (secret) => ({ pseudonymize: { key: `$\{KEY}` }, env: { KEY: secret } });

    it("leaves no identifier in a fact or a dead letter", () => {
      const results = [
        { patient: "MARKER1", id: "MARKER2" },
        { patient: "MARKER1", time: "MARKER3" },
      ];
      const { facts, letters } = read(results, keyed("0123456789abcdef"));
      expect(JSON.stringify([facts, letters])).not.toContain("MARKER");
      expect(letters).toMatchObject([{ code: "bad_time", payload: null }]);
    });

    it("gives a patient the same pseudonym in every format", () => {
      // printf p1 | openssl dgst -sha256 -hmac 0123456789abcdef
      expect(read([{}], keyed("0123456789abcdef")).rows[0].patient).toBe("8d5257bb5489313148a9104e40d3e056");
    });
  });
});

describe("age and sex", () => {
  const variables = {
    age: { from: ["birthDate"], range: [0, 120] },
    sex: { from: ["gender"], levels: ["female", "male"] },
  };
  const people = {
    record: [{ patient: "p1", time: at("10:30"), birthDate: "1964-03-01", gender: "Male" }],
    result: [
      { patient: "p1", code: "birthDate", value: "1964-03-01" },
      { patient: "p1", time: at("10:30"), code: "gender", value: "male" },
    ],
    fhir: [{ resourceType: "Patient", id: "p1", birthDate: "1964-03-01", gender: "male" }],
    hl7v2: ["MSH|^~\\&|ADT|A|||20240101||ADT^A08|1|P|2.5\rPID|||p1||||19640301|M"],
  };

  it.each(FORMATS)("come from %s, where a birth date is no event time", (format) => {
    const { rows } = decode([...people[format], write(format, {})], { source: sourceOf(format), variables });
    expect(rows).toMatchObject([
      { time: "2024-03-01T10:30:00.000Z", values: { age: expect.closeTo(60, 1), sex: "male" } },
    ]);
  });
});
