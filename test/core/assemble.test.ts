import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { withoutRepeats } from "../../src/core/patients/standing.js";
import { RowAssembler } from "../../src/core/row-assembler.js";
import { LIMITS } from "../../src/limits.js";
import { A, B, configWith, DAY, erasure, HOUR, merge, record, result, stamp } from "./fixtures.js";

const withVariables = (a, top = {}) => configWith({}, { variables: { a, b: {}, y: {} }, ...top });

function rowsOf(facts, config = configWith(), onDeadLetter = (_letter) => {}) {
  const assembler = new RowAssembler(config, onDeadLetter);
  for (const fact of facts) assembler.add(fact);
  return [...assembler.rows()];
}

const withdrawn = (time, more) => record("p", time, {}, { code: "code0", status: "withdrawn", ...more });

describe("take and during", () => {
  const series = [4, 9, 1, 6].map((value, hour) => result("p", hour * HOUR, A, value));
  it.each([
    [{ take: "first" }, 4],
    [{}, 6],
    [{ take: "min" }, 1],
    [{ take: "max" }, 9],
    [{ take: "mean" }, 5],
    [{ take: "first", during: ["1h", "3h"] }, 9],
    [{ during: ["1h", "3h"] }, 1],
    [{ during: ["4h", "9h"] }, undefined],
  ])("%j gives %s", (variable, expected) => {
    expect(rowsOf(series, withVariables(variable))[0].values.a).toBe(expected);
  });

  it("counts from the anchor, before it too, and waits until the anchor comes", () => {
    const config = withVariables({ during: ["-1d", "0h"] }, { anchor: "b" });
    const before = [result("p", 0, A, 1), result("p", 4.5 * DAY, A, 2), result("p", 6 * DAY, A, 3)];
    expect(rowsOf(before, config)).toEqual([]);
    expect(rowsOf([...before, result("p", 5 * DAY, B, 1)], config)).toMatchObject([
      { time: 5 * DAY, values: { a: 2 } },
    ]);
  });

  it("makes a row of each stay, with the age at that stay", () => {
    const born = record("p", null, { [A]: Date.UTC(1970, 0, 1) }, { code: "birthDate" });
    const stays = [2000, 2020].map((year) =>
      result("p", Date.UTC(year, 0, 1), B, 1, { encounter: `e${year}` }),
    );
    const rows = rowsOf([...stays, born]);
    expect(rows.map(({ encounter, values }) => [encounter, Math.round(values.a * 100) / 100])).toEqual([
      ["e2000", 30],
      ["e2020", 50],
    ]);
  });
});

describe("which version stands, in either order of arrival", () => {
  const a = (time, value, more) => result("p", time, A, value, more);
  it.each([
    ["the later issued", () => [a(0, 1, { issued: 9 }), a(0, 2, { issued: 5 })], 1],
    ["the later sent", () => [a(0, 1, { sent: 9 }), a(0, 2, { sent: 5 })], 1],
    ["the later in a file", () => [a(0, 2), a(0, 1)], 1],
    ["a timestamp against an issued time", () => [a(0, 1, { sent: 9 }), a(0, 2, { issued: 5, sent: 20 })], 1],
    [
      "final over preliminary",
      () => [a(0, 1, { issued: 5 }), a(0, 2, { issued: 9, status: "preliminary" })],
      1,
    ],
    ["a result whose time moved", () => [a(9, 2, { ids: ["r"] }), a(0, 1, { ids: ["r"] })], 1],
    ["a correction under a new identifier", () => [a(0, 2, { ids: ["r"] }), a(0, 1, { ids: ["s"] })], 1],
    ["the next best after a withdrawal", () => [a(0, 1), a(9, 2), withdrawn(9)], 1],
    [
      "the next best after a deletion",
      () => [a(0, 1), a(9, 2, { ids: ["r"] }), { kind: "deletion", ...stamp(), id: "r" }],
      1,
    ],
    [
      "a result sent again after its deletion",
      () => [{ kind: "deletion", ...stamp(), id: "r" }, a(9, 1, { ids: ["r"] })],
      1,
    ],
    [
      "what a later record leaves out",
      () => [record("p", 0, { [A]: 1, [B]: 1 }), record("p", 0, { [B]: 2 })],
      1,
    ],
    [
      "nothing that a row image leaves out",
      () => [record("p", 0, { [A]: 1 }, { ids: ["row"] }), record("p", 0, { [B]: 2 }, { ids: ["row"] })],
      undefined,
    ],
    ["only what follows an erasure", () => [a(9, 2), erasure("p"), a(0, 1)], 1],
    ["the facts of both merged identifiers", () => [result("q", 9, A, 1), merge("q", "p"), a(0, 2)], 1],
  ])("%s", (_, make, expected) => {
    const facts = make();
    for (const order of [facts, facts.toReversed()]) {
      expect(rowsOf(order).map(({ patient, values }) => [patient, values.a])).toEqual([["p", expected]]);
    }
  });

  it("erases both identifiers of a merged patient, whichever message comes first", () => {
    const facts = [result("q", 0, A, 1), result("p", 0, B, 1), merge("q", "p"), erasure("p")];
    fc.assert(
      fc.property(fc.shuffledSubarray(facts, { minLength: 4 }), (order) => {
        expect(rowsOf(order)).toEqual([]);
      }),
      { seed: 1 },
    );
  });
});

describe("any facts", () => {
  const fact = fc.record({
    time: fc.integer({ min: 0, max: 2 }),
    variables: fc.subarray([A, B]),
    value: fc.integer({ min: 1, max: 3 }),
    code: fc.constantFrom(null, "x", "z"),
    ids: fc.subarray(["r", "s"]),
    issued: fc.option(fc.integer({ min: 0, max: 2 }), { freq: 2 }),
    status: fc.constantFrom("preliminary", "final", "corrected", "withdrawn"),
    encounter: fc.constantFrom(null, "e"),
  });
  const build = ({ time, variables, value, ...more }) =>
    record(
      "p",
      time,
      more.status === "withdrawn" ? {} : Object.fromEntries(variables.map((v) => [v, value])),
      more,
    );

  it("give the same rows shuffled, repeated and compacted", () => {
    const config = withVariables({ take: "mean" });
    const rows = (facts) => rowsOf(facts, config);
    const cases = fc.array(fact, { maxLength: 12 }).chain((drafts) => {
      const facts = drafts.map(build);
      return fc.tuple(
        fc.constant(facts),
        fc.shuffledSubarray([...facts, ...facts], { minLength: 2 * facts.length }),
      );
    });
    fc.assert(
      fc.property(cases, ([facts, shuffled]) => {
        expect(rows(shuffled)).toEqual(rows(facts));
        const half = shuffled.length / 2;
        expect(rows([...withoutRepeats(shuffled.slice(0, half)), ...shuffled.slice(half)])).toEqual(
          rows(facts),
        );
      }),
      { seed: 1, numRuns: 2000 },
    );
  });
});

it("refuses only the facts past a patient's limit", () => {
  const facts = Array.from({ length: LIMITS.factsPerPatient + 2 }, (_, i) => result("p", i, A, i));
  const codes = [];
  const rows = rowsOf([...facts, result("q", 0, A, 1)], configWith(), ({ code }) => codes.push(code));
  expect(codes).toEqual(["too_many_facts", "too_many_facts"]);
  expect(rows.map(({ values }) => values.a)).toEqual([LIMITS.factsPerPatient - 1, 1]);
});
