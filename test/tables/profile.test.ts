import { expect, test } from "vitest";
import { ColumnProfile } from "../../src/tables/columns/profile.js";

function profileOf(cell: (i: number) => unknown) {
  const profile = new ColumnProfile("k");
  for (let i = 0; i < 20_000; i++) profile.add(i % 500, cell(i), undefined, "point");
  return profile;
}

test("keeps few cells, but the range, the units and the codes of all", () => {
  const profile = profileOf(
    (i) => ({ 15000: "-99", 16000: "61 mg/dL", 17000: ".a" })[i] ?? `${(i % 490) / 10}`,
  );
  const column = profile.read("none");
  expect(column).toMatchObject({ kind: "numeric", max: 61, missingCodes: [-99] });
  expect(column.values.length).toBeLessThanOrEqual(2000);
  expect([profile.count, [...profile.units]]).toEqual([19_999, [["mg/dL", 1]]]);
});

test("finds a level that comes late, and knows which ones a single patient has", () => {
  const profile = profileOf((i) => (i === 19_000 ? "Okafor" : ["north", "South", "south"][i % 3]));
  const { levels } = profile.read("none");
  expect(levels.filter((level) => profile.isShared(level))).toEqual(["north", "South"]);
  expect(levels).toContain("Okafor");
});
