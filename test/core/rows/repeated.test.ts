import { describe, expect, it, vi } from "vitest";
import { Series } from "../../../src/core/episodes/rows/series.js";
import { FactLog } from "../../../src/core/patients/fact-log.js";
import { FactCodec } from "../../../src/facts/codec.js";
import { HOUR } from "../fixtures.js";
import { stays } from "./cases.js";

const hourly = (hours, followUp = {}) => ({
  repeat: { every: "1h", for: `${hours}h` },
  followUp: { to: "2h", ...followUp },
});
const outcomesOf = (rows) =>
  rows.map(({ time, outcomes }) => [time / HOUR, outcomes.c.value ?? outcomes.c.state]);

describe("trends", () => {
  // Hour   0    12    24    36   (48 closes)
  // Value  1     0     4     6     100
  const valuesOf = (settings, hours = [0, 12, 24, 36, 48]) => {
    const { fact, rowOf } = stays({ lab: settings });
    return rowOf(...hours.map((hour, i) => fact("lab", hour, [1, 0, 4, 6, 100][i]))).values;
  };
  it.each([
    [{ take: "sum" }, 11],
    [{ take: "change" }, 5],
    [{ take: "slope" }, 3.8],
    [{ take: "since" }, 0.5],
    [{ take: "count", transform: "log" }, 4],
    [{ take: "change", recent: "36h", transform: "log" }, 6],
    [{ take: "min", recent: "24h" }, 4],
    [{ take: "first", recent: "23h" }, 6],
    [{ take: "mean", recent: "40h", during: ["0h", "30h"] }, 2],
    [{ take: "count", recent: "6h" }, 0],
    [{ take: "sum", recent: "6h" }, undefined],
    [{ take: "since", recent: "6h" }, undefined],
    [{ take: "slope", recent: "13h" }, undefined],
    [{ take: "change", recent: "13h" }, undefined],
  ])("%j gives %s", (settings, expected) => {
    expect(valuesOf(settings).lab).toEqual(expected === undefined ? undefined : expect.closeTo(expected, 9));
  });

  it("keep a list's default and transform for the takes that are a measurement", () => {
    expect(valuesOf({ take: ["last", "change", "since"], default: 7 }, [])).toEqual({
      admission: 1,
      lab_last: 7,
    });
    expect(valuesOf({ take: ["last", "change"], transform: "log" }, [0, 12])).toMatchObject({
      lab_last: 1,
      lab_change: -1,
    });
  });
});

describe("an episode's moments", () => {
  const { fact, rowsOf } = stays(
    { lab: {}, moved: { marker: true } },
    hourly(5, { until: ["discharge"], lost: ["moved"] }),
  );
  it.each([
    [{}, [0, 0, 0, 0, 0]],
    [{ death: 3.5 }, [0, 1, 1]],
    [{ death: 3 }, [0, 1, 1]],
    [{ death: 6.5 }, [0, 0, 0, 0, 1]],
    [{ death: 0.5 }, []],
    [{ discharge: 2.5, death: 2.7 }, [0, 0]],
    [{ moved: 3.5 }, [0, "lost", "lost"]],
  ])("with the hours %j have the outcomes %j", (hours, outcomes) => {
    const rows = rowsOf(...Object.entries(hours).map(([code, hour]) => fact(code, hour)));
    expect(outcomesOf(rows)).toEqual(outcomes.map((outcome, i) => [i + 1, outcome]));
  });

  it("each have what was known by then", () => {
    const facts = [
      fact("lab", 0.5, 1, { known: 1.5 }),
      fact("lab", 0.5, 2, { known: 2.5 }),
      fact("lab", 4, 3),
    ];
    const values = rowsOf(...facts).map(({ values }) => [values.lab, values.elapsed * 24]);
    expect(values).toEqual([undefined, 1, 2, 2, 3].map((lab, i) => [lab, expect.closeTo(i + 1)]));
  });

  it("count a gap before the follow-up, and a numeric outcome, from each", () => {
    const cohort = { ...hourly(3, { from: "1h", to: "3h" }), outcome: "peak" };
    const { fact, rowsOf } = stays({ lab: {}, peak: { from: "lab", take: "max" } }, cohort);
    const rows = rowsOf(...[9, 8, 5, 7, 1, 2, 99].map((value, hour) => fact("lab", hour + 0.5, value)));
    expect(rows.map(({ values, outcomes }) => [values.lab, outcomes.c.value])).toEqual([
      [9, 7],
      [8, 7],
      [5, 2],
    ]);
  });

  it("set a formula's outcome against each one's own covariates", () => {
    const variables = { lab: {}, next: { from: "lab", take: "first" }, rise: { formula: "next - lab" } };
    const { fact, rowsOf } = stays(variables, { ...hourly(2), outcome: "rise", covariates: ["lab"] });
    expect(outcomesOf(rowsOf(...[1, 3, 9].map((value, hour) => fact("lab", hour + 0.5, value))))).toEqual([
      [1, 2],
      [2, 6],
    ]);
  });
});

describe("a rule", () => {
  const variables = {
    creatinine: {},
    lowest: { from: "creatinine", take: "min", recent: "48h" },
    injury: { when: "creatinine - lowest >= 0.3" },
  };
  const { fact, rowOf } = stays(variables, { outcome: "injury", followUp: { from: "24h", to: "7d" } });
  it.each([
    ["holds at exactly its threshold, and at the far end of `recent`", { 0: 0.9, 48: 1.2 }, "mature", 1],
    ["does not look further back", { 0: 0.9, 49: 1.2 }, "mature", 0],
    ["does not see a later low", { 30: 1.5, 40: 1 }, "mature", 0],
    ["counts from a low within the follow-up", { 0: 2, 60: 1, 70: 1.4, 80: 1 }, "mature", 1],
    ["takes an episode out if it held before the follow-up", { 0: 1, 10: 2 }, "early_outcome", 1],
  ])("%s", (_, series, state, value) => {
    const facts = Object.entries(series).map(([hour, level]) => fact("creatinine", Number(hour), level));
    expect(rowOf(...facts).outcomes.c).toEqual({ state, value });
  });

  it("as an outcome, goes by corrected values and into the patient's next episode", () => {
    const low = fact("creatinine", 20, 1);
    expect(
      rowOf(low, fact("creatinine", 30, 9, { known: 31 }), fact("creatinine", 30, 1, { known: 99 })).outcomes
        .c.value,
    ).toBe(0);
    expect(rowOf(low, fact("admission", 50), fact("creatinine", 60, 2)).outcomes.c.value).toBe(1);
  });

  it("as a covariate, goes by what was known, and may rest on another rule", () => {
    const more = {
      fever: { when: "temperature > 38", take: ["count", "since"] },
      persistent: { when: "fever_count >= 2", take: "time" },
    };
    const { fact, rowOf } = stays({ temperature: {}, ...more });
    const late = fact("temperature", 40, 39, { known: 50 });
    const facts = [fact("temperature", 6, 39), fact("temperature", 9, 37), fact("temperature", 12, 39), late];
    expect(rowOf(...facts).values).toMatchObject({ fever_count: 2, fever_since: 1.5, persistent: 0.5 });
  });
});

it("reads a bounded number of values for each new row, though results come late and are corrected", () => {
  const variables = {
    pulse: { take: ["mean", "slope"] },
    lab: { take: ["max", "sum"] },
    high: { when: "lab_max > 1e9" },
  };
  const { fact, assembler, config } = stays(variables, { ...hourly(2000), outcome: "high" });
  const codec = new FactCodec(config);
  const log = new FactLog(codec);
  const past = [];
  const spies = [vi.spyOn(Series.prototype, "add"), vi.spyOn(codec, "unpack")];
  log.append(fact("admission", 0));
  const work = Array.from({ length: 1000 }, (_, hour) => {
    for (const spy of spies) spy.mockClear();
    log.append(fact("pulse", hour + 0.5, hour));
    if (hour > 3) log.append(fact("lab", hour - 2.25, 1, { known: hour + 0.5, ids: [`r${hour}`] }));
    if (hour > 4) log.append(fact("lab", hour - 3.25, 2, { known: hour + 0.5, ids: [`r${hour - 1}`] }));
    const assembly = assembler.ofLog(log, past);
    const landmarks = assembler.landmarks(assembly, assembly.spans[0]);
    expect(landmarks.rowAt(hour + 1)[3]).toBeCloseTo(hour / 2);
    expect(landmarks.outcomeAt(Math.max(1, hour - 2)).value).toBe(0);
    return spies.reduce((sum, spy) => sum + spy.mock.calls.length, 0);
  });
  vi.restoreAllMocks();
  expect(Math.max(...work)).toBeLessThan(30);
});
