import { expect, test } from "vitest";
import { readColumn } from "../../src/tables/columns/read-column.js";
import { columnOf, cycle, scattered } from "./columns.js";

const read = (name: string, cell: (i: number) => unknown, wish = "none") =>
  readColumn(columnOf(name, cell), wish);

test.each([
  ["numeric", "age", (i) => 20 + (scattered(i) % 70)],
  ["numeric", "platelets", (i) => 150_000 + 997 * scattered(i)],
  ["numeric", "lipid", (i) => scattered(i) % 50],
  ["numeric", "prothrombin_time", (i) => 10 + (i % 7)],
  ["numeric", "creatinine", cycle("1.2", " 0.8 ", "see note", "<0.2", "NA", "3")],
  ["numeric", "constant", () => 5],
  ["numeric", "pain", cycle("1", "2", ".a", ".z", "._")],
  ["binary", "smoker", cycle("0", "1", "#NULL!", "#DIV/0!", "#N/A", "#WERT!")],
  ["empty", "ratio", cycle("#DIV/0!", "#VALUE!")],
  ["categorical", "bed", cycle("#1", "#2", "#icu")],
  ["numeric", "saturation", (i) => `${90 + (i % 11)}%`],
  ["categorical", "dose", cycle("5 mg", "1 g")],
  ["binary", "case", cycle(0, 1, null)],
  ["categorical", "stage", cycle("1", "2", "3a", "3b", "4")],
  ["categorical", "smoker", cycle(true, false)],
  ["categorical", "site_id", cycle("north", "south")],
  ["identifier", "RecordID", (i) => 1e6 + 31 * scattered(i)],
  ["identifier", "patient", (i) => i % 40],
  ["identifier", "subject_id", (i) => `s${i % 40}`],
  ["identifier", "k", scattered],
  ["identifier", "k", (i) => 132_539 + 3 * i],
  ["identifier", "k", (i) => `a${scattered(i)}f`],
  ["time", "k", (i) => new Date(i * 1e9)],
  ["time", "k", cycle("2024-03-01", "2024-03-02T10:00:00Z")],
  ["time", "k", cycle("03/04/2024", "03/05/2024")],
  ["time", "k", cycle("08:30", "14:00")],
  ["time", "admitted_at", (i) => 1.7e9 + 86_400 * (i % 9)],
  ["time", "SurgeryDate", (i) => 45_000 + (i % 9)],
  ["time", "seen", (i) => 45_000.5 + (i % 90)],
  ["text", "note", (i) => `Seen on round ${i}`],
  ["text", "note", (i) => (i < 3 ? `call ${i}` : "")],
  ["mixed_units", "weight", (i) => (i % 3 ? `${50 + i} kg` : `${110 + i} lbs`)],
  ["too_many_levels", "diagnosis", (i) => `N${i % 60}`],
  ["empty", "troponin", cycle("", null, "NA", NaN)],
  ["nested", "labs", () => ({ sodium: 140 })],
  ["ambiguous_numbers", "urine", cycle("1,200", "2,350")],
])("%s: %s", (expected, name, cell) => {
  const column = read(name, cell);
  expect(typeof column === "string" ? column : column.kind).toBe(expected);
});

test.each([
  [
    ["M", "m ", "F", "M", "NA"],
    ["F", "M"],
    [1, 1, 0, 1, NaN],
  ],
  [
    ["none", "heavy", "light", ""],
    ["heavy", "light", "none"],
    [2, 0, 1, NaN],
  ],
  [
    ["-", "+", "++"],
    ["+", "++", "-"],
    [2, 0, 1],
  ],
  [
    ["ward 10", "ward 2", "-"],
    ["ward 2", "ward 10"],
    [1, 0, NaN],
  ],
])("the levels of %j", (cells, levels, values) => {
  const column = read("k", cycle(...cells));
  expect(column.levels).toEqual(levels);
  expect([...column.values.subarray(0, cells.length)]).toEqual(values);
});

test("the user's word overrules a guess", () => {
  expect(read("day", (i) => i, "named").kind).toBe("numeric");
  expect(read("icu", cycle(2, "1", "2.0", 10, 2), "categorical").levels).toEqual(["1", "2", "10"]);
  expect(read("diagnosis", (i) => `N${i % 60}`, "categorical").levels).toHaveLength(60);
  expect(read("code", scattered, "categorical")).toBe("too_many_levels");
});
