import { describe, expect, it } from "vitest";
import { DAY, HOUR } from "../fixtures.js";
import { stays } from "./cases.js";

const dateOnly = { dateOnly: true };

describe("a date with no time, after an admission at 08:00", () => {
  const followUp = { to: "30d", until: ["discharge"], lost: ["moved"] };
  const { fact, inspect } = stays({ lab: { recent: "1d" }, moved: { marker: true } }, { followUp });
  it.each([
    [
      "a death on that day is a death",
      [
        ["death", 0, dateOnly],
        ["discharge", 20],
      ],
      1,
    ],
    [
      "a death on the day of discharge is a death",
      [
        ["death", 48, dateOnly],
        ["discharge", 60],
      ],
      1,
    ],
    [
      "a discharge does not come before a death of its day",
      [
        ["death", 60],
        ["discharge", 48, dateOnly],
      ],
      1,
    ],
    [
      "a death on the day after is not",
      [
        ["death", 72],
        ["discharge", 48, dateOnly],
      ],
      0,
    ],
    ["a death on the day before is not", [["death", -24, dateOnly]], 0],
    [
      "a discharge on that day may be the last stay's",
      [
        ["discharge", 0, dateOnly],
        ["death", 100],
      ],
      1,
    ],
    [
      "a patient is followed to the end of the day on which they are lost",
      [
        ["moved", 48, dateOnly],
        ["death", 60],
      ],
      1,
    ],
  ])("%s", (_, events, value) => {
    const facts = events.map(([code, hour, more]) => fact(code, hour, 1, more));
    expect(inspect([fact("admission", 8), ...facts]).rows[0].outcomes.c).toEqual({ state: "mature", value });
  });
});

describe("a patient who is lost", () => {
  const variables = { lab: {}, moved: { marker: true } };
  const followUp = { from: "48h", to: "30d", until: ["discharge"], lost: ["moved"] };

  it.each([
    [{ moved: 100 }, "lost", null],
    [{ moved: 100, death: 200 }, "lost", null],
    [{ moved: 100, death: 90 }, "mature", 1],
    [{ moved: 100, discharge: 90 }, "mature", 0],
    [{ moved: 720 }, "mature", 0],
    [{ moved: -5 }, "mature", 0],
  ])("by the hours %j is %s", (hours, state, value) => {
    const { fact, rowOf } = stays(variables, { followUp });
    expect(rowOf(...Object.entries(hours).map(([code, hour]) => fact(code, hour))).outcomes.c).toEqual({
      state,
      value,
    });
  });

  it("is censored there by a Cox model", () => {
    const { fact, assembler, task } = stays(variables, { followUp, model: { family: "cox" } });
    const assembly = assembler.ofFacts([fact("admission", 0), fact("moved", 120), fact("death", 200)], []);
    const values = assembler.row(assembly, assembly.spans[0]);
    expect(task.exclusion(values)).toBeNull();
    expect(task.outcome.isFitted({ values, phase: "mature" })).toBe(true);
    expect(task.outcome.survival({ values, time: 0 }, 99 * DAY)).toEqual([0, 3]);
  });
});

describe("a stay whose discharge is dated before its admission", () => {
  const cohort = { outcome: "admission", followUp: { to: "30d" } };
  it("is not its own readmission, where stays have encounters", () => {
    const sources = [{ topic: "feed", format: "result", fields: { encounter: "stay" } }];
    const { fact, inspect } = stays({ lab: {} }, cohort, { anchor: "discharge", sources });
    const own = [fact("discharge", 0, 1, { encounter: "a" }), fact("admission", 3, 1, { encounter: "a" })];
    expect(inspect(own).rows[0].outcomes.c.value).toBe(0);
    expect(inspect([...own, fact("admission", 9, 1, { encounter: "b" })]).rows[0].outcomes.c.value).toBe(1);
  });

  it("is not its own readmission, where both are columns of one record", () => {
    const variables = { lab: {}, came: { marker: true, at: "in" }, left: { marker: true, at: "out" } };
    const sources = [{ topic: "feed", fields: { time: "in" } }];
    const { fact, inspect } = stays(variables, { ...cohort, outcome: "came" }, { anchor: "left", sources });
    const own = [fact("left", 0, 1, { position: 1 }), fact("came", 3, 1, { position: 1 })];
    expect(inspect(own).rows[0].outcomes.c.value).toBe(0);
    expect(inspect([...own, fact("came", 9, 1, { position: 2 })]).rows[0].outcomes.c.value).toBe(1);
  });
});

it("counts an admission from the emergency room, which is part of the same stay", () => {
  const sources = [{ topic: "feed", format: "result", fields: { encounter: "stay" } }];
  const cohort = { outcome: "admission", followUp: { to: "1d" } };
  const { fact, inspect } = stays({ lab: {}, arrival: { marker: true } }, cohort, {
    anchor: "arrival",
    sources,
  });
  const facts = [fact("arrival", 0, 1, { encounter: "a" }), fact("admission", 3, 1, { encounter: "a" })];
  expect(inspect(facts).rows[0].outcomes.c.value).toBe(1);
});

it("takes the absence of a value for nothing where its source was not being read", () => {
  const { fact, assembler, task } = stays({ drug: { take: ["any", "count"] }, lab: {} });
  const assembly = assembler.ofFacts([fact("admission", 0), fact("lab", 9, 5)], []);
  const rowNow = () => assembler.row(assembly, assembly.spans[0]);
  expect(rowNow().slice(3, 6)).toEqual([0, 0, 5]);
  expect(task.outcome.value({ values: rowNow(), phase: "mature" })).toBe(0);
  assembler.plan.observedFrom.fill(HOUR);
  expect(rowNow().slice(3, 6)).toEqual([Number.NaN, Number.NaN, 5]);
  expect(task.outcome.isFitted({ values: rowNow(), phase: "mature" })).toBe(false);
});
