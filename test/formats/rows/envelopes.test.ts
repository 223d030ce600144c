import { describe, expect, it } from "vitest";
import { decode, Keyed } from "../decoding.js";

const time = "2024-03-01T10:30:00Z";
const row = { patient: "p1", time, creatinine: 1.2, y: 5 };
const event = (op, before, after) => ({ before, after, op, source: { db: "north" }, ts_ms: 1709289000000 });
const struct = (fields, rest = {}) => ({ type: "struct", fields, ...rest });
const decimal = {
  field: "creatinine",
  type: "bytes",
  name: "org.apache.kafka.connect.data.Decimal",
  parameters: { scale: "2" },
};

describe("Kafka Connect", () => {
  it("reads a base64 decimal by its schema, within Debezium's envelope too", () => {
    const payload = { ...row, creatinine: "AxY=" };
    const nested = {
      schema: struct([struct([decimal], { field: "after" })]),
      payload: event("c", null, payload),
    };
    expect(decode([{ schema: struct([decimal]), payload }]).values.creatinine).toBe(7.9);
    expect(decode([nested]).values.creatinine).toBe(7.9);
  });

  it("counts a decimal that has no scale, and reads one that carries its own", () => {
    const { values, rejected } = decode([{ ...row, creatinine: "AxY=", y: { scale: 1, value: "/w==" } }]);
    expect([values, rejected]).toEqual([{ y: -0.1 }, ["creatinine encoded_decimal"]]);
  });

  it.each([
    ["org.apache.kafka.connect.data.Timestamp", 1709289000000, "10:30"],
    ["io.debezium.time.ZonedTimestamp", time, "10:30"],
    ["io.debezium.time.Timestamp", 1709289000000, "15:30"],
    ["io.debezium.time.MicroTimestamp", 1709289000000000, "15:30"],
    ["io.debezium.time.NanoTimestamp", 1709289000000000000, "15:30"],
    ["io.debezium.time.Date", 19783, "05:00"],
  ])("reads %s, in the configured zone if it has none", (name, stored, clock) => {
    const message = { schema: struct([{ field: "time", name }]), payload: { ...row, time: stored } };
    expect(decode([message], { timezone: "America/New_York" }).rows[0].time).toBe(
      `2024-03-01T${clock}:00.000Z`,
    );
  });

  it("leaves a null missing, though the schema has a default", () => {
    const message = {
      schema: struct([{ field: "y", type: "double", default: 0 }]),
      payload: { ...row, y: null },
    };
    expect(decode([message]).values).toEqual({ creatinine: 1.2 });
  });
});

describe("Debezium on a record source", () => {
  it("replaces the whole row, its time included", () => {
    const after = { patient: "p1", time: "2024-03-02", creatinine: null, y: 6 };
    const { rows } = decode([event("r", null, row), event("u", null, { "db.public.t.Value": after })]);
    expect(rows.map(({ time, values }) => [time, values])).toEqual([["2024-03-02T00:00:00.000Z", { y: 6 }]]);
  });

  it.each([{ patient: "p2" }, { site: "b" }, { stay: "s2" }])(
    "leaves nothing behind when a row moves: %j",
    (change) => {
      const before = { ...row, site: "a", stay: "s1", updated: time };
      const after = { ...before, ...change };
      const settings = {
        source: { fields: { encounter: "stay", issued: "updated" } },
        cohort: { splitBy: "site" },
      };
      const { rows } = decode([event("c", null, before), event("u", before, after)], settings);
      expect(rows).toMatchObject([
        { patient: after.patient, encounter: after.stay, labels: { site: after.site } },
      ]);
    },
  );

  it("reads fields of the envelope, paths through it, and dates with no schema", () => {
    const settings = {
      source: { fields: { patient: "after.patient", time: "ts_ms", birthDate: "after.born" } },
      variables: { age: { from: ["birthDate"] } },
      cohort: { splitBy: "source.db" },
    };
    const { rows } = decode([event("c", null, { patient: "p1", born: -2132 })], settings);
    expect(rows).toMatchObject([
      {
        time: "2024-03-01T10:30:00.000Z",
        labels: { "source.db": "north" },
        values: { age: expect.closeTo(60, 1) },
      },
    ]);
  });

  it.each([
    event("d", { patient: "p1" }, null),
    new Keyed({ patient: "p1" }, event("d", null, null)),
    { patient: "p1", __deleted: "true" },
    new Keyed("p1", null),
    new Keyed('"p1"', null),
    new Keyed({ schema: struct([]), payload: { patient: "p1" } }, { schema: null, payload: null }),
  ])("erases the patient on %j", (message) => {
    expect(decode([row, { ...row, patient: "p2" }, message])).toMatchObject({
      rows: [{ patient: "p2" }],
      codes: [],
    });
  });

  it.each([
    [new Keyed(null, null), "no_patient"],
    [new Keyed({ row_number: "p1" }, null), "no_patient"],
    [new Keyed({ id: 5 }, event("d", { id: 5, patient: 0 }, null)), "no_patient"],
    [new Keyed("p1", "null"), "malformed"],
    [new Keyed("p1", ""), "malformed"],
    [event("t", null, null), "unsupported"],
    [event("u", row, null), "malformed"],
  ])("erases nobody on %j", (message, code) => {
    expect(decode([row, message])).toMatchObject({ rows: [{ patient: "p1" }], codes: [code] });
  });

  it("does not take a row with columns called op and after for an event", () => {
    expect(
      decode([
        { ...row, op: "CABG", after: 3 },
        { ...row, patient: "p2", op: "d" },
      ]).rows,
    ).toHaveLength(2);
  });
});

describe("Debezium on a result source", () => {
  const early = { id: 1, patient: "p1", time: "2024-03-01T09:00:00Z", code: "creatinine", value: 2 };
  const late = { ...early, id: 2, time, value: 9 };
  const after = (change, fields) =>
    decode([event("c", null, early), event("c", null, late), change], {
      source: { format: "result", fields },
    });

  describe.each([{ id: "id" }, {}])("with the fields %j", (fields) => {
    it.each([
      event("d", late, null),
      event("u", late, { ...late, value: null }),
      event("u", late, { ...late, code: "other" }),
      event("u", late, { ...late, patient: "p2" }),
      event("u", late, { ...late, time: "2024-03-01T08:00:00Z" }),
      new Keyed({ patient: "p1", code: "creatinine", time }, null),
    ])("takes the old result back (%#)", (change) => {
      expect(after(change, fields).values).toEqual({ creatinine: 2 });
    });
  });

  it.each([
    event("d", { id: 2, patient: 0, code: "", time: 0 }, null),
    new Keyed({ id: 2 }, null),
    new Keyed("2", null),
  ])("deletes by identifier alone (%#), and says so if none is mapped", (change) => {
    expect(after(change, { id: "id" }).values).toEqual({ creatinine: 2 });
    expect(after(change, {})).toMatchObject({ values: { creatinine: 9 }, codes: ["no_patient"] });
  });
});

describe("Debezium on a table that leaves the issued time alone", () => {
  const issued = "2024-03-01T11:00:00Z";
  const first = { id: 1, patient: "p1", time, issued, code: "creatinine", value: 3, creatinine: 3 };
  const holding = (value) => ({ ...first, value, creatinine: value });
  const edited = [event("c", null, first), event("u", first, holding(2))];

  describe.each([
    { format: "record", fields: { issued: "issued" } },
    { format: "result", fields: { issued: "issued" } },
    { format: "result", fields: { issued: "issued", id: "id" } },
  ])("%j", (source) => {
    const standing = (events) =>
      decode(
        events.map((one, at) => ({ ...one, ts_ms: one.ts_ms + at })),
        { source },
      ).rows.flatMap(({ patient, values }) => (values.creatinine ? [[patient, values.creatinine]] : []));

    it("takes the last of several updates", () => {
      expect(standing([...edited, event("u", holding(2), holding(1))])).toEqual([["p1", 1]]);
    });

    it("takes an update that has no old image", () => {
      expect(standing([edited[0], event("u", null, holding(1))])).toEqual([["p1", 1]]);
      expect(standing([edited[0], { ...holding(1), __op: "u" }])).toEqual([["p1", 1]]);
    });

    it("deletes by key alone in a file, though the database's clock is ahead", () => {
      const key = source.format === "record" ? { patient: "p1" } : { ...first, issued: null };
      expect(standing([edited[0], event("d", key, null)])).toEqual([]);
    });

    it("deletes, empties or moves a row that was edited before", () => {
      expect(standing([...edited, event("d", holding(2), null)])).toEqual([]);
      expect(standing([...edited, event("u", holding(2), holding(null))])).toEqual([]);
      expect(standing([...edited, event("u", holding(2), { ...holding(2), patient: "p2" })])).toEqual([
        ["p2", 2],
      ]);
    });
  });
});
