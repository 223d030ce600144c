import { describe, expect, it } from "vitest";
import { mean } from "../../../bench/accuracy/cohort.js";
import { SCENARIOS, simulate } from "../../../bench/accuracy/gap-scenarios.js";
import { addEpisode, effectsOf, windowOf } from "../../../bench/accuracy/our-effects.js";
import { seededDraws } from "../../../src/simulate/paper-random.js";
import { altered, completeStudy, FAMILIES, WARD } from "./studies.js";

/** In its own standard errors. */
const missOf = ({ value, se }, truth) => Math.abs(value - truth) / se;

describe.each(FAMILIES)("effects under gaps, for %s", (family) => {
  it.each(["sicker", "site"])("are near the truth in a large cohort: %s", (name) => {
    const { byName } = effectsOf(simulate(SCENARIOS[name], family, 8000, 1));
    for (const covariate of ["marker", "other", "age"]) {
      expect(missOf(byName.get(covariate), SCENARIOS[name].truth[covariate])).toBeLessThan(3.5);
    }
    expect(byName.get("marker").se).toBeLessThan(0.06);
  });

  it("follow a small turnover as new draws would", () => {
    const study = simulate(SCENARIOS.sicker, family, 2150, 2);
    const { patients, effects } = windowOf(study, {}, 2000);
    const before = effects.estimate(patients, 1).byName;
    for (let i = 0; i < 150; i++) {
      patients.remove(patients.slots.get(`e${i}`));
      addEpisode(patients, study, 2000 + i);
    }
    const followed = effects.estimate(patients, 1).byName;
    expect(followed).not.toEqual(before);
    expect(effects.estimate(patients, 1).byName).toEqual(followed);
    const anew = windowOf(study, {}, 0).effects.estimate(patients, 1).byName;
    for (const [name, { value }] of anew) {
      expect(missOf(followed.get(name), value)).toBeLessThan(0.8);
    }
    // One error from ten or twenty draws is itself uncertain by a fifth.
    const ratios = [...anew].map(([name, { se }]) => Math.abs(Math.log(followed.get(name).se / se)));
    expect(mean(ratios)).toBeLessThan(0.2);
    expect(Math.max(...ratios)).toBeLessThan(0.5);
  });
});

describe("effects", () => {
  it.each(["sicker", "assay", "repeated"])("have intervals that hold, and are not wide of it: %s", (name) => {
    const runs = Array.from({ length: 30 }, (_, seed) =>
      effectsOf(simulate(SCENARIOS[name], "linear", 400, seed)),
    );
    const misses = runs.flatMap(({ byName }) =>
      [...byName].map(([term, effect]) => missOf(effect, SCENARIOS[name].truth[term])),
    );
    expect(misses.length).toBe(150);
    expect(mean(misses.map((miss) => miss ** 2))).toBeGreaterThan(0.6);
    expect(mean(misses.map((miss) => miss ** 2))).toBeLessThan(1.45);
  });

  const complete = completeStudy("linear", 4000);

  it("allow for gaps in levels and in a 0/1 column that depend on the outcome", () => {
    const { uniform } = seededDraws(3);
    const wards = complete.y.map((_, i) =>
      complete.x[5 * i + 2] > 2 * uniform() ? 2 : Number(uniform() < 0.5),
    );
    const study = { ...complete, y: complete.y.map((y, i) => y + [0, 1, -1][wards[i]]) };
    const hide = (value, y) => (uniform() < (y > 0 ? 0.7 : 0.1) ? NaN : value);
    const { byName } = effectsOf(
      altered(study, (x, i, y) => [...x.with(3, hide(x[3], y)), hide(wards[i], y)], [WARD]),
    );
    for (const [name, truth] of Object.entries({ "ward=b": 1, "ward=c": -1, male: 0.3, age: 0.3 })) {
      expect(missOf(byName.get(name), truth)).toBeLessThan(3);
    }
  });

  it("tell what being measured adds, with indicators", () => {
    const study = { ...complete, y: complete.y.map((y, i) => y + (i % 2 ? 0.8 : 0)) };
    const { byName } = effectsOf(
      altered(study, (x, i) => (i % 2 ? x : x.with(0, NaN))),
      { indicators: true },
    );
    expect(missOf(byName.get("marker:measured"), 0.8)).toBeLessThan(3);
    expect(missOf(byName.get("marker"), 0.6)).toBeLessThan(3);
  });

  it("give way to new draws when a site starts to measure its marker", () => {
    const study = simulate(SCENARIOS.site, "linear", 1000, 1);
    const { patients, effects } = windowOf(study);
    expect(effects.estimate(patients, 1).byName.has("site")).toBe(false);
    for (let i = 0; i < 40; i++)
      patients.add(`new${i}`, complete.x.slice(5 * i, 5 * i + 6).with(5, 1), complete.y[i]);
    expect(effects.estimate(patients, 1).byName.has("site")).toBe(true);
  });

  it("are the same in any order of arrival, and others under another seed", () => {
    const study = simulate(SCENARIOS.repeated, "cox", 400, 1);
    const { patients, effects } = windowOf(study, {}, 0);
    for (let i = 399; i >= 0; i--) addEpisode(patients, study, i);
    expect(effects.estimate(patients, 1)).toEqual(effectsOf(study));
    expect(effectsOf(study, { seed: 2 })).not.toEqual(effectsOf(study));
  });
});
