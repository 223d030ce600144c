import { describe, expect, it } from "vitest";
import { A, configWith, DAY, HOUR, LiveCore, patient, patients, result } from "./fixtures.js";

const variables = { a: { unit: "mg/dL" }, b: {}, y: {}, z: { levels: ["x", "y"] } };
const stored = () => new LiveCore(configWith({}, { variables })).feed(patients(30, (i) => i * HOUR));

describe("a restart", () => {
  const config = configWith({}, { variables });

  it("publishes nothing again, and shows the last model", () => {
    const live = new LiveCore(config, stored());
    const { updates, published } = live.wait(9 * DAY);
    expect([updates.length, published.length, live.notes]).toEqual([1, 30, []]);
    expect(live.core.status()).toMatchObject([{ patients: 30, update: { version: 1 } }]);
  });

  it("goes on with the next version at the first change", () => {
    const { updates, imputed } = new LiveCore(config, stored()).feed([patient(30, 30 * HOUR)]);
    expect(updates.map(({ version, patients }) => [version, patients])).toEqual([
      [1, 30],
      [2, 31],
    ]);
    expect(imputed.get("c//p30").modelVersion).toBe(2);
  });

  it("keeps a long stay's facts, of which a new result rewrites only the last page", () => {
    const mean = configWith({}, { variables: { ...variables, a: { unit: "mg/dL", take: "mean" } } });
    const live = new LiveCore(mean, stored());
    live.feed(Array.from({ length: 1000 }, (_, i) => result("long", DAY + i, A, i)));
    const restarted = new LiveCore(mean, live.topics);
    restarted.core.apply("c", [result("long", DAY + 1000, A, 1000)]);
    const effects = restarted.core.flush();
    expect(effects.state.reduce((bytes, { value }) => bytes + value.length, 0)).toBeLessThan(5000);
    live.topics.commit(effects);
    expect(restarted.wait(0).imputed.get("c//long").values.a.value).toBeCloseTo(500, 9);
  });

  it("refuses state from a newer release", () => {
    const topics = stored();
    topics.state.set("novelty/c", Buffer.from([4, 0]));
    expect(() => new LiveCore(config, topics)).toThrow(/format version 4.*Upgrade/);
  });

  it("refuses damaged state without quoting it", () => {
    const topics = stored();
    topics.state.set("group/c", Buffer.from("\x01MARKED"));
    expect(() => new LiveCore(config, topics)).toThrow(/^The state topic is damaged(?!.*MARKED)/);
  });
});

describe("a changed configuration", () => {
  const restart = (cohort, changed = {}, top = {}) =>
    new LiveCore(configWith(cohort, { variables: { ...variables, ...changed }, ...top }), stored());

  it("takes up a variable added in front, keeps the others' values, and says so once", () => {
    const live = new LiveCore(configWith({}, { variables: { added: {}, ...variables } }), stored());
    const { updates, imputed } = live.wait(0);
    expect(updates[1].warnings).toContain(
      "configuration-changed: added is new; it is missing for patients whose messages the sources no longer hold",
    );
    expect(imputed.get("c//p1").values).toMatchObject({
      added: { value: null },
      a: { value: patient(1, 0).values[0] },
    });
    expect(
      new LiveCore(configWith({}, { variables: { added: {}, ...variables } }), live.topics).notes,
    ).toEqual([]);
  });

  it("takes up a shorter window", () => {
    const update = restart({ window: { type: "sliding", size: "10h" } }).wait(0).updates[1];
    expect(update.patients).toBe(10);
    expect(update.warnings.join()).toContain("the window has changed");
  });

  it("refits with new model settings", () => {
    expect(restart({ model: { penalty: "none" } }).wait(0).updates[1].lambda).toBe(0);
  });

  it.each([
    ["the unit of a", {}, { a: { unit: "umol/L" } }],
    ["the list of levels of z", {}, { z: { levels: ["y", "x"] } }],
    ["splitBy", { splitBy: "site" }, {}],
    ["tumbling window", { window: { type: "tumbling", size: "10d" } }, {}],
    ["pseudonymize", {}, {}, { pseudonymize: { key: "0123456789abcdef" } }],
  ])("refuses a change of %s, with the steps to take", (what, cohort, changed, top = {}) => {
    expect(() => restart(cohort, changed, top)).toThrow(
      new RegExp(`${what}.*Change it back.*retiredCohorts`),
    );
  });

  it("deletes a cohort's patients only when it is listed as retired", () => {
    const cohorts = { other: { outcome: "y", window: { type: "cumulative" } } };
    expect(() => restart({}, {}, { cohorts })).toThrow(/holds cohort c.*retiredCohorts/);
    expect([
      ...restart({}, {}, { cohorts, retiredCohorts: ["c"] })
        .wait(0)
        .state.keys(),
    ]).toEqual(["time"]);
  });
});
