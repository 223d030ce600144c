import { describe, expect, it } from "vitest";
import { withoutRepeats } from "../../../src/core/patients/standing.js";
import { DAY, HOUR, stamp } from "../fixtures.js";
import { stays, WITHDRAWN } from "./cases.js";

describe("a row that closes at hour 48", () => {
  const { fact, rowOf, inspect, assembler } = stays({ lab: {} });
  const lab = (hour, value, more = {}) => fact("lab", hour, value, more);
  const first = () => lab(5, 1, { ids: ["r"], known: 6 });

  it.each([
    ["lacks a result issued on day 4", () => [lab(5, 1, { known: 96 })], undefined],
    ["lacks one issued at the close", () => [lab(5, 1, { known: 48 })], undefined],
    [
      "takes the last by its own time, not by its issue",
      () => [lab(5, 1, { known: 40 }), lab(9, 2, { known: 10 })],
      2,
    ],
    ["takes a correction from before the close", () => [first(), lab(5, 2, { ids: ["r"], known: 47 })], 2],
    ["keeps what stood before a later correction", () => [first(), lab(5, 2, { ids: ["r"], known: 90 })], 1],
    [
      "keeps it where the correction has no identifier",
      () => [lab(5, 1, { known: 6 }), lab(5, 2, { known: 90 })],
      1,
    ],
    [
      "keeps it where the correction moves its time",
      () => [first(), lab(60, 2, { ids: ["r"], known: 90 })],
      1,
    ],
    [
      "keeps what was withdrawn later",
      () => [first(), lab(5, 0, { ids: ["r"], known: 90, ...WITHDRAWN })],
      1,
    ],
    [
      "keeps what was deleted later",
      () => [first(), { kind: "deletion", ...stamp(), issued: 4 * DAY, known: 4 * DAY, id: "r" }],
      1,
    ],
    [
      "keeps a preliminary result",
      () => [lab(5, 1, { known: 6, status: "preliminary" }), lab(5, 2, { known: 90 })],
      1,
    ],
    [
      "takes a correction that gives no time of issue",
      () => [lab(5, 1, { ids: ["r"] }), lab(5, 2, { ids: ["r"] })],
      2,
    ],
    [
      "loses a result that such a correction moves",
      () => [lab(5, 1, { ids: ["r"] }), lab(60, 1, { ids: ["r"] })],
      undefined,
    ],
    ["lacks a timeless value issued later", () => [lab(0, 1, { time: null, known: 90 })], undefined],
  ])("%s", (_, make, expected) => {
    const facts = make();
    expect(rowOf(...facts).values.lab).toBe(expected);
    expect(rowOf(...facts.toReversed()).values.lab).toBe(expected);
    if (facts.every(({ kind }) => kind === "measurement"))
      expect(rowOf(...withoutRepeats(facts)).values.lab).toBe(expected);
  });

  it("was forecast from a result that a correction with no time of issue moved later", () => {
    const assembly = assembler.ofFacts(
      [fact("admission", 0), lab(5, 7, { ids: ["r"] }), lab(60, 7, { ids: ["r"] })],
      [],
    );
    expect(assembler.rowKnownAt(assembly, assembly.spans[0], 48 * HOUR)[3]).toBe(7);
  });

  it("takes its outcome by all that is known", () => {
    expect(rowOf(fact("death", 100, 1, { known: 5000 })).outcomes.c).toEqual({ state: "mature", value: 1 });
  });

  it("is not known before its anchor is", () => {
    const assembly = assembler.ofFacts([fact("admission", 0, 1, { known: 50 }), lab(5, 1)], []);
    expect(assembler.rowKnownAt(assembly, assembly.spans[0], 48 * HOUR)).toBeNull();
    expect(assembler.rowKnownAt(assembly, assembly.spans[0], 51 * HOUR)[3]).toBe(1);
  });

  it("counts the values that came too late, and not one that was only sent again", () => {
    const again = [lab(3, 1, { known: 4 }), lab(3, 1, { known: 70 })];
    const facts = [
      fact("admission", 0),
      ...again,
      lab(5, 1, { known: 96 }),
      lab(47, 1, { known: 49 }),
      lab(50, 1, { known: 96 }),
    ];
    expect(inspect(facts).losses.slice(1)).toEqual([
      { what: expect.stringMatching(/^Values of lab .* too late/), count: 2 },
    ]);
  });

  it("lacks a value that has only the date of the day on which it closes", () => {
    const admitted = fact("admission", 8);
    const labDated = (hour) => inspect([admitted, lab(hour, 1, { dateOnly: true })]).rows[0].values.lab;
    expect([24, 48].map(labDated)).toEqual([1, undefined]);
  });
});

it("delays a value only where its source does not say when it became known", () => {
  const { fact, rowOf } = stays({ culture: { delay: "36h", take: "count" } });
  const cultures = [fact("culture", 11), fact("culture", 12), fact("culture", 40, 1, { known: 41 })];
  expect(rowOf(...cultures).values.culture).toBe(2);
});

it("lets `where` see only what the row sees", () => {
  const { fact, rowOf } = stays(
    { lab: {}, score: {} },
    { covariates: ["lab"], where: { score: { min: 1 } } },
  );
  const stateOf = (score) => rowOf(score).outcomes.c.state;
  expect([fact("score", 5), fact("score", 50), fact("score", 5, 1, { known: 50 })].map(stateOf)).toEqual([
    "mature",
    "where",
    "where",
  ]);
});

it("with `from` at 0, closes the variables that look back and no others", () => {
  const variables = {
    history: { from: "lab", during: ["-7d", "0h"] },
    latest: { from: "lab", recent: "1d" },
    lab: {},
  };
  const { fact, rowOf } = stays(variables, { followUp: { to: "30d" } });
  const labs = [fact("lab", -9, 1), fact("lab", -2, 2, { known: 3 }), fact("lab", 0, 3), fact("lab", 4, 4)];
  expect(rowOf(...labs).values).toMatchObject({ history: 1, latest: 3, lab: 4 });
});

it("gives a stay the results with no encounter from its start until it is known to have ended", () => {
  const sources = [{ topic: "feed", format: "result", fields: { encounter: "stay" } }];
  const { fact, inspect } = stays({ lab: { take: "count" } }, {}, { sources });
  const stay = { encounter: "s" };
  const facts = [fact("admission", 0, 1, stay), ...[-1, 10, 30].map((hour) => fact("lab", hour))];
  const countWith = (...more) => inspect([...facts, ...more]).rows[0].values.lab;
  expect([
    countWith(),
    countWith(fact("discharge", 90, 1, stay)),
    countWith(fact("discharge", 20, 1, stay)),
  ]).toEqual([2, 2, 1]);
});
