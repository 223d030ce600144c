import { describe, expect, it } from "vitest";
import {
  A,
  B,
  configWith,
  DAY,
  erasure,
  HOUR,
  LiveCore,
  merge,
  patient,
  patients,
  record,
  result,
} from "./fixtures.js";

function withModel(config = configWith()) {
  const live = new LiveCore(config);
  live.feed(patients(30, (i) => i * HOUR));
  return live;
}

describe("refits", () => {
  it("wait for minPatients, and then publish those who waited", () => {
    const live = new LiveCore(configWith());
    const facts = patients(5, (i) => i * HOUR);
    expect(live.feed(facts.slice(0, 4)).published).toEqual([]);
    const { updates, imputed } = live.feed(facts.slice(4));
    expect(updates).toMatchObject([{ version: 1, patients: 5, refit: "full" }]);
    expect(imputed.size).toBe(5);
  });

  it("follow the wall clock, and publish nothing where nothing changed", () => {
    const live = withModel();
    expect(live.feed([patient(30, 30 * HOUR)]).updates).toHaveLength(1);
    expect(live.wait(DAY).updates).toHaveLength(2);
    const published = live.topics.published.length;
    live.feed([patient(30, 30 * HOUR)]);
    expect(live.wait(5 * DAY).updates).toHaveLength(2);
    expect(live.topics.published).toHaveLength(published);
  });

  it("come once more when a backlog has outrun the schedule", () => {
    const live = withModel();
    live.feed(Array.from({ length: 20 }, (_, i) => patient(100 + i, 20 * DAY + i)));
    live.wait(5000);
    expect(live.reach(null).updates.map((update) => update.patients)).toEqual([30, 20]);
  });

  it("come once more when the feed goes quiet on a first model made from most of a backlog", () => {
    const live = new LiveCore(configWith({ refit: { every: "7d" } }));
    const versionsWhenQuiet = (next) => {
      live.feed([patient(next, next * HOUR)]);
      live.wait(5000);
      return live.reach(null).updates.map((update) => update.patients);
    };
    live.feed(patients(30, (i) => i * HOUR));
    expect(versionsWhenQuiet(30)).toEqual([30, 31]);
    expect(versionsWhenQuiet(31)).toEqual([30, 31]);
  });

  it("run one at a time, and one that fails keeps the last model", () => {
    const live = withModel();
    live.feed([patient(30, 30 * HOUR)]);
    live.core.tick(live.now + DAY);
    const [refit] = live.core.takeRefits();
    live.core.tick(live.now + 2 * DAY);
    expect(live.core.takeRefits()).toEqual([]);
    live.core.failRefit(refit);
    expect(live.feed([patient(33, 31 * HOUR)]).imputed.get("c//p33").modelVersion).toBe(1);
    expect(live.core.status()[0].overdueSince).not.toBeNull();
    expect(live.wait(3 * DAY).updates.at(-1)).toMatchObject({ version: 2, patients: 32, refit: "full" });
    expect(live.core.status()[0].overdueSince).toBeNull();
  });

  it("name the covariates that entered and left", () => {
    const live = withModel(configWith({ model: { lambda: 0.3 } }));
    const followsB = (i) => record(`q${i}`, 20 * DAY + i, [Math.sin(i * 7), Math.cos(i), 3 * Math.cos(i)]);
    live.feed(Array.from({ length: 40 }, (_, i) => followsB(i)));
    const changes = live.wait(DAY).updates.map(({ entered, left }) => ({ entered, left }));
    expect(changes).toEqual([
      { entered: ["a"], left: [] },
      { entered: ["b"], left: ["a"] },
    ]);
  });
});

describe("imputed records", () => {
  it("come on arrival, in the variable's own unit, with observed values untouched", () => {
    const variables = {
      a: { transform: "log" },
      b: { transform: "log", range: [1, 20] },
      y: { transform: "log" },
    };
    const live = withModel(configWith({}, { variables }));
    const { values, prediction, outcome } = live
      .feed([result("new", 30 * HOUR, A, 6.1)])
      .imputed.get("c//new");
    expect(values.a).toMatchObject({ value: 6.1, imputed: false });
    expect(values.b.imputed).toBe(true);
    expect(Math.abs(values.b.value - 6.1)).toBeLessThan(0.7);
    expect([values.b.low < values.b.value, values.b.value < values.b.high]).toEqual([true, true]);
    expect(Math.abs(prediction - 12.2)).toBeLessThan(0.7);
    expect(outcome).toBeNull();
  });

  it.each([
    [0.1, 2],
    [100, 1],
  ])("with republishAbove %d, end at model %d after a shift", (republishAbove, version) => {
    const live = withModel(configWith({ republishAbove }));
    live.feed(
      Array.from({ length: 90 }, (_, i) => record(`q${i}`, 30 * HOUR, [3 + i / 22, 9 + i / 22, 6 + i / 11])),
    );
    const { imputed } = live.wait(DAY);
    expect([imputed.get("c//p3").modelVersion, imputed.get("c//p4").modelVersion]).toEqual([version, 1]);
  });

  it("leave a variable that nobody has null, with a warning", () => {
    const live = withModel(configWith({}, { variables: { a: {}, b: {}, y: {}, z: {} } }));
    expect(live.topics.imputed.get("c//p1").values.z).toMatchObject({ value: null, imputed: false });
    expect(live.topics.updates[0].warnings.join()).toMatch(/\bz\b/);
  });

  it("move to the surviving identifier on a merge, later facts included", () => {
    const live = withModel();
    live.feed([result("old", 30 * HOUR, A, 4), result("kept", 31 * HOUR, B, 5)]);
    live.feed([merge("old", "kept")]);
    const { imputed } = live.feed([result("old", 32 * HOUR, B, 6)]);
    expect(imputed.has("c//old")).toBe(false);
    expect(imputed.get("c//kept")).toMatchObject({
      time: 30 * HOUR,
      values: { a: { value: 4 }, b: { value: 6 } },
    });
  });
});

describe("an erased patient", () => {
  it("is gone from the state and the imputed topic, and is no donor even before the next refit", () => {
    const live = new LiveCore(configWith({ model: { imputation: "paper", bandwidth: 0.05 } }));
    live.feed([...patients(30, (i) => i * HOUR), record("MARKED", HOUR, [9, 50, 18])]);
    const imputedB = (id) => live.feed([result(id, 30 * HOUR, A, 9)]).imputed.get(`c//${id}`).values.b.value;
    expect(imputedB("before")).toBeCloseTo(50);
    live.feed([erasure("MARKED")]);
    expect(imputedB("after")).toBeLessThan(10);
    expect(live.topics.imputed.has("c//MARKED")).toBe(false);
    expect(live.topics.stateText()).not.toContain("MARKED");
    expect(live.wait(DAY).updates.at(-1).patients).toBe(32);
  });

  it.each([
    [null, "c/north/MARKED"],
    ["stay", "c/north/MARKED/stay"],
  ])("is reached long after leaving, with encounter %s", (encounter, key) => {
    const config = configWith({ splitBy: "site" });
    const more = { labels: { site: "north" }, encounter };
    const live = new LiveCore(config);
    live.feed([...patients(9, () => 0, more), record("MARKED", 0, [1, 1, 2], more)]);
    expect(live.reach(500 * DAY).imputed.has(key)).toBe(true);
    live.reach(900 * DAY);
    const topics = new LiveCore(config, live.topics).feed([erasure("MARKED")]);
    expect(topics.imputed.has(key)).toBe(false);
    expect(topics.stateText()).not.toContain("MARKED");
  });
});

it("shows a variable that stops coming, and one whose values shift, among the newest patients", () => {
  const live = new LiveCore(configWith());
  live.feed(patients(300, (i) => i));
  live.feed(Array.from({ length: 100 }, (_, i) => record(`q${i}`, 300 + i, { [A]: 88 * (1 + i / 100) })));
  const [a, b] = live.core.status()[0].variables;
  expect(a.recentShift).toBeGreaterThan(10);
  expect(b).toMatchObject({ missingRate: 0.5, recentMissingRate: 1, recentShift: null });
});
