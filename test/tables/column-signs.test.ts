import fc from "fast-check";
import { expect, test } from "vitest";
import { findMissingCodes } from "../../src/tables/columns/missing-codes.js";
import { plainDecimal } from "../../src/tables/columns/plain-decimal.js";
import { holdsMultiSelect } from "../../src/tables/columns/ticked-boxes.js";
import { repeatsLikeIdentifier } from "../../src/tables/repeated-rows.js";
import { columnOf, cycle, scattered } from "./columns.js";

const among = (codes: number[], value: (i: number) => number) => (i: number) => codes[i % 12] ?? value(i);

test.each([
  ["a score", [-99, -88], (i) => i % 11],
  ["a score that reaches 9", [77, 99], (i) => i % 10],
  ["a short scale", [8, 9], (i) => 1 + (i % 5)],
  ["a yes or no", [9], (i) => i % 2],
  ["an age", [888, 999], (i) => 20 + (i % 79)],
  ["an age, on both sides", [-9, 997, 998], (i) => 20 + (i % 70)],
  ["a wide count", [888, 999], (i) => 5 + 3 * scattered(i)],
  ["a laboratory value", [-1], (i) => 0.3 + scattered(i) / 7],
  ["a laboratory value", [999.9], (i) => 0.3 + scattered(i) / 7],
  ["a change", [-999], (i) => scattered(i) / 10 - 10],
  ["a score, with codes of no telling shape", [-100, 1000], (i) => i % 11],
])("finds the codes in %s: %j", (_, codes, value) => {
  expect(findMissingCodes(columnOf("k", among(codes, value)).numbers)).toEqual(codes);
});

test.each([
  ["ages up to 99", (i) => 18 + (i % 82)],
  ["a saturation", cycle(88, 95, 96, 97, 98, 99, 100)],
  ["a scale around zero", cycle(-1, 0, 1)],
  ["a sedation scale", (i) => (i % 10) - 5],
  ["a coma scale", (i) => 3 + (i % 13)],
  ["doses", cycle(5, 10, 20, 40, 80)],
  ["one patient's wild value, which must not be quoted", (i) => (i === 0 ? 735 : 7 + i / 400)],
])("finds no code in %s", (_, value) => {
  expect(findMissingCodes(columnOf("k", value).numbers)).toEqual([]);
});

test.each([
  ["surely", "comma", ["1,2", "3", "1,2,4"]],
  ["surely", "point", ["1,2", "3", "2,3", ""]],
  ["surely", "point", ["1;2", "3", "4", "none"]],
  ["perhaps", "comma", ["1,2", "3", "2,3"]],
  ["perhaps", "point", ["2,1", "3", "2,3"]],
  [null, "comma", ["1,2", "1,1", "3"]],
  [null, "comma", ["1,2", "2,0", "3"]],
  [null, "point", ["1.2", "3", "2.3"]],
  [null, "point", ["1,200", "3", "2,300,400"]],
])("ticked boxes are %s, with a decimal %s, in %j", (verdict, decimal, cells) => {
  expect(holdsMultiSelect(columnOf("k", cycle(...cells), decimal))).toBe(verdict);
});

test.each([
  [true, "record_id", (i) => 101 + (i % 60)],
  [true, "patient", (i) => `p${Math.min(i, 190)}`],
  [true, "who", (i) => `A-${i % 70}`],
  [true, "k", (i) => 1 + Math.floor(i / 3)],
  [true, "k", (i) => 400_003 + 977 * (i % 70)],
  [false, "record_id", (i) => i],
  [false, "site_id", (i) => i % 5],
  [false, "age", (i) => 20 + (scattered(i) % 70)],
  [false, "age", (i) => 20 + Math.floor(i / 3)],
  [false, "platelets", (i) => 150_000 + 1000 * (i % 70)],
  [false, "seen", (i) => `2024-03-${10 + (i % 21)}`],
])("%s: %s repeats like an identifier", (expected, name, cell) => {
  expect(repeatsLikeIdentifier(columnOf(name, cell))).toBe(expected);
});

test("the quick reading of a decimal is Number's, or none", () => {
  const text = fc.oneof(fc.stringMatching(/^-?\d{0,9}\.?\d{0,9}$/), fc.stringMatching(/^[-\d.e ]{0,6}$/));
  const agrees = (cell: string) => {
    const isPlain = /^-?(?=\.?\d)\d*\.?\d*$/.test(cell) && cell.replace("-", "").length <= 15;
    return Object.is(plainDecimal(cell), isPlain ? Number(cell) : Number.NaN);
  };
  fc.assert(fc.property(text, agrees), { seed: 1, numRuns: 3000 });
});
