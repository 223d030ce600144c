import { describe, expect, it } from "vitest";
import { decimalClue, parseNumber } from "../../../src/formats/values/number.js";

describe("parseNumber", () => {
  it.each([
    ["1,234,567", 1234567],
    ["1.234.567", 1234567],
    ["1'234.5", 1234.5],
    ["1\u202f234", 1234],
    ["12,34,567.5", 1234567.5],
    ["0,123", 0.123],
    ["1234,567", 1234.567],
    ["1,604E+04", 16040],
    ["\u22121.5", -1.5],
    [".5", 0.5],
    ["5.", 5],
  ])("reads %s under any mark", (text, number) => {
    for (const mark of [undefined, "point", "comma", "doubtful"] as const)
      expect(parseNumber(text, mark)).toBe(number);
  });

  it.each([
    [undefined, "ambiguous_number", 1.234],
    ["point", 1234, 1.234],
    ["comma", 1.234, 1234],
    ["doubtful", "ambiguous_number", "ambiguous_number"],
  ])("with the mark %s, reads 1,234 as %s and 1.234 as %s", (mark, comma, point) => {
    expect([parseNumber("1,234", mark), parseNumber("1.234", mark)]).toEqual([comma, point]);
  });

  it.each(["", "-", "1,2,3", "1 2", "12,34.5", "1.234.5", "10³", "½", "1_000", "0b1", "1e", "(1.2)", "1.2-"])(
    "refuses %j",
    (text) => expect(parseNumber(text)).toBe("not_a_number"),
  );
});

it("tells what a value shows of the decimal mark", () => {
  const cells = ["1.5", "1,234,567", "<0,2", "1.234,5 mg", "1,234", "7.405", "12", "a, b", "01.03.2024"];
  expect(cells.map(decimalClue)).toEqual([
    "point",
    "point",
    "comma",
    "comma",
    "needs-comma",
    "needs-point",
    null,
    null,
    null,
  ]);
});
