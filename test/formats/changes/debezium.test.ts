import { describe, expect, it } from "vitest";
import { decode, Keyed } from "../decoding.js";
import { expectInAnyOrder, iso, stand } from "./stand.js";

const event = (op, before, after, more) => ({ op, before, after, source: {}, ...more });
const insert = (after) => event("c", null, after);
const UNAVAILABLE = "__debezium_unavailable_value";

describe("a delete where the encounter is mapped", () => {
  const settings = {
    source: { fields: { encounter: "stay" } },
    variables: { left: { marker: true, at: "out" } },
  };
  const row = (stay, hour) => ({ patient: "p", stay, time: iso(hour), creatinine: hour, out: iso(hour + 1) });
  const rows = [insert(row("a", 1)), row("b", 5), { patient: "p", stay: "b", time: iso(7), y: 1 }];
  const first = ["p/a creatinine@1=1", "p/a left@2=1"];

  it.each([
    ["the whole row", [event("d", row("b", 5), null)]],
    ["its key alone", [event("d", { stay: "b", patient: "" }, null)]],
    ["its tombstone", [event("d", row("b", 5), null), new Keyed({ patient: "p", stay: "b" }, null)]],
    ["a tombstone alone", [new Keyed({ stay: "b" }, null)]],
  ])("takes only that stay, by %s", (_, deletes) => {
    expect(stand([...rows, ...deletes], settings)).toEqual(first);
    expect(stand([...rows, ...deletes, insert(row("b", 8))], settings)).toEqual([
      ...first,
      "p/b creatinine@8=8",
      "p/b left@9=1",
    ]);
  });

  it("still erases a patient whose tombstone names no stay", () => {
    expect(stand([...rows, new Keyed("p", null)], settings)).toEqual([]);
  });
});

describe("a table of admissions with no encounter", () => {
  const settings = { anchor: "admission", variables: { admission: { marker: true, at: "time" } } };
  const row = (hour) => ({ patient: "p", time: iso(hour) });

  it.each([
    ["keeps each row", [], [1, 5]],
    ["moves the row that an update names", [event("u", row(1), row(2))], [2, 5]],
    ["moves the latest where it names none", [event("u", null, row(6))], [1, 6]],
    ["moves none where the time stays", [event("u", null, row(1))], [1, 5]],
  ])("%s", (_, updates, hours) => {
    expect(stand([insert(row(1)), insert(row(5)), ...updates], settings)).toEqual(
      hours.map((hour) => `p admission@${hour}=1`),
    );
  });
});

describe.each([
  ["record", {}, (creatinine) => ({ creatinine })],
  ["result", { id: "id" }, (value) => ({ id: 1, code: "2160-0", value })],
  ["result", {}, (value) => ({ code: "2160-0", value })],
])("changes to one %s row, with fields %j", (format, fields, holding) => {
  const settings = { source: { format, fields: { ...fields, issued: "issued" } } };
  const row = (value, issued = 11) => ({
    patient: "p",
    time: iso(10),
    issued: iso(issued),
    ...holding(value),
  });
  const update = (after, more) => event("u", null, after, more);

  it.each([
    ["the last stands, whatever was issued", [update(row(3, 12)), update(row(2))], [2]],
    ["an emptied value goes", [update(row(null))], []],
    ["a deleted row may come back", [event("d", row(1), null), insert(row(2))], [2]],
    [
      "an unavailable value stays",
      [update(row(2)), update(row(UNAVAILABLE)), update(row(btoa(UNAVAILABLE)))],
      [2],
    ],
    ["an unavailable value stays empty", [update(row(null)), update(row(UNAVAILABLE))], []],
  ])("%s", (_, changes, values) => {
    expect(stand([insert(row(1)), ...changes], settings)).toEqual(
      values.map((value) => `p creatinine@10=${value}`),
    );
  });

  it("follow the log, though a restart reads them again", () => {
    const logged = (value, lsn, read) => update(row(value), { source: { ts_ms: 1000, lsn }, ts_ms: read });
    expectInAnyOrder([logged(1, 10, 2000), logged(2, 11, 2000), logged(1, 10, 3000)], settings, [
      "p creatinine@10=2",
    ]);
  });
});

it("reads a bare birth date as days only where Debezium sent it with no schema", () => {
  const after = { patient: "p", time: iso(10), birthDate: 1990 };
  const typed = { schema: { type: "struct", fields: [] }, payload: insert(after) };
  const years = [insert(after), { ...after, __table: "t" }, typed, after].map((message) =>
    new Date(
      decode([message], { variables: { age: { from: "birthDate" } } }).standing[0].value,
    ).getUTCFullYear(),
  );
  expect(years).toEqual([1975, 1975, 1990, 1990]);
});
