import { describe, expect, it } from "vitest";
import { decode } from "../decoding.js";

const day = (number) => `2024-03-${String(number).padStart(2, "0")}T00:00:00.000Z`;
const STAYS = {
  source: { fields: { encounter: "stay", time: "admitted" } },
  variables: { admission: { marker: true, at: "admitted" }, discharge: { marker: true, at: "left" } },
};
const stay = (admitted, left) => ({
  patient: "p",
  stay: "s",
  admitted: day(admitted),
  left: left && day(left),
});
const image = (after) => ({ op: "u", before: null, after });

/** The days of each variable's facts that stand. */
function days(messages, settings = STAYS) {
  const found = {};
  for (const { name, time } of decode(messages, settings).standing) {
    found[name] = [...(found[name] ?? []), new Date(time).getUTCDate()];
  }
  return found;
}

describe("at", () => {
  it.each([
    ["gives each its column's time", [stay(1, 5)], { admission: [1], discharge: [5] }],
    ["corrects a time by a later row", [stay(1, 5), stay(2, 6)], { admission: [2], discharge: [6] }],
    ["keeps what a later row leaves empty", [stay(1, 5), stay(1, null)], { admission: [1], discharge: [5] }],
    ["withdraws what an image clears", [image(stay(1, 5)), image(stay(1, null))], { admission: [1] }],
  ])("%s", (_, messages, expected) => {
    expect(days(messages)).toEqual(expected);
  });

  it("keeps apart the rows of a table that has many for each stay", () => {
    const settings = { ...STAYS, variables: { dose: { at: "left" } } };
    const rows = [stay(1, 2), stay(3, 4), stay(3, 5)].map((row) => ({ ...row, dose: 7 }));
    expect(days(rows, settings)).toEqual({ dose: [2, 5] });
  });

  it("loses only the value whose time cannot be read", () => {
    const { rejected, standing } = decode([{ ...stay(1), left: "soon" }], STAYS);
    expect([rejected, standing.map(({ name }) => name)]).toEqual([["discharge bad_time"], ["admission"]]);
  });

  it("is suggested for a marker that is read from a column of times", () => {
    const variables = {
      discharge: { marker: true, from: "left" },
      admission: { marker: true, from: "admitted" },
    };
    const { warnings } = decode([stay(1, 5), stay(2, 6)], { ...STAYS, variables });
    expect(warnings).toEqual([expect.stringMatching(/marker discharge .* "at: left"/)]);
  });
});

it("takes a timeless source's values with no time, and later rows variable by variable", () => {
  const rows = [
    { patient: "p", creatinine: 1, y: 2 },
    { patient: "p", y: 3 },
  ];
  expect(decode(rows, { source: { timeless: true } }).standing).toMatchObject([
    { name: "creatinine", value: 1, time: null },
    { name: "y", value: 3, time: null },
  ]);
});

it.each([
  [{ marker: true }, [1, "yes", "E11.9", true]],
  [{ take: "any" }, [1, "yes", "E11.9", true]],
  [{ take: "count" }, [1, 0, "yes", "E11.9", true]],
])("counts a column under %j where it says that something happened", (flag, counted) => {
  const cells = [1, 0, "yes", "no", "E11.9", "", null, true, false];
  const rows = cells.map((cell, at) => ({ patient: `${at}`, time: day(1), flag: cell }));
  const { standing } = decode(rows, { variables: { flag } });
  expect(standing.map(({ patient }) => cells[patient])).toEqual(counted);
});

it("counts a bare code under a prefix, unless another take needs its value", () => {
  const rows = ["E11", "e11.9", "XE11"].map((code) => ({ patient: "p", time: day(1), code }));
  const counted = (take) =>
    decode(rows, { source: { format: "result" }, variables: { e11: { from: "E11*", take } } }).standing
      .length;
  expect([counted("count"), counted(["count", "last"])]).toEqual([2, 0]);
});
