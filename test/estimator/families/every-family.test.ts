import { describe, expect, it } from "vitest";
import { estimatorOf, predictionsOf } from "../cohorts.js";
import { coefficientOf, columnsOf, drawEpisodes, fitEpisodes, warningOf } from "./event-cohorts.js";

const scoreOf = ({ r2, auc, concordance }) => r2 ?? 2 * (auc ?? concordance) - 1;

describe.each(["linear", "logistic", "cox"])("%s", (family) => {
  it("leaves a kept covariate alone where the penalty drops every other", () => {
    const episodes = drawEpisodes(family, 300, 4);
    const { summary } = fitEpisodes(family, episodes, { lambda: 10, keep: ["x1"] });
    const alone = episodes.map((episode) => ({ ...episode, x: [episode.x[1]] }));
    const [plain] = fitEpisodes(family, alone, { penalty: "none" }).summary.coefficients;
    expect(summary.coefficients.map(({ selectionFrequency }) => selectionFrequency)).toEqual([0, 1, 0, 0]);
    expect(summary.coefficients[1].estimate).toBeCloseTo(plain.estimate, 6);
  });

  it("learns from an indicator that a test was ordered, and predicts with it", () => {
    const drawn = drawEpisodes(family, 800, 4, { effect: (x) => x[0] + 1.5 * Number(x[3] > 0) });
    const episodes = drawn.map(({ x, ...rest }) => ({
      x: x[3] > 0 ? x.slice(0, 3) : [x[0], NaN, NaN],
      ...rest,
    }));
    const result = fitEpisodes(family, episodes, { indicators: true });
    const { summary } = result;
    expect(summary.coefficients.map(({ name }) => name)).toEqual([
      "x0",
      "x1",
      "x2",
      "x1:measured",
      "x2:measured",
    ]);
    expect(Math.abs(coefficientOf(summary, "x1:measured").estimate - 1.5)).toBeLessThan(0.35);
    expect(coefficientOf(summary, "x2:measured").estimate).toBe(0);
    expect(warningOf(summary, "measured-together")).toContain("x2:measured (as x1:measured)");
    const [tested, untested] = predictionsOf(result, [{ x: [0, 0, 0] }, { x: [0, NaN, NaN] }]);
    expect(tested - untested).toBeGreaterThan(0.2);
  });

  it.each([{}, { penalty: "none" }])("gives the same estimates with the columns reversed: %j", (options) => {
    const episodes = drawEpisodes(family, 300, 4).map(({ x, ...rest }) => ({
      x: [...x, x[0] + x[1]],
      ...rest,
    }));
    const reversed = episodes.map(({ x, ...rest }) => ({ x: x.toReversed(), ...rest }));
    const one = fitEpisodes(family, episodes, options).summary;
    const other = fitEpisodes(family, reversed, {
      ...options,
      columns: columnsOf(episodes).toReversed(),
    }).summary;
    for (const { name, estimate } of one.coefficients)
      expect(coefficientOf(other, name).estimate).toBeCloseTo(estimate, 6);
  });

  it("makes a model of noise look weak", () => {
    const summaries = Array.from({ length: 12 }, (_, seed) => {
      return fitEpisodes(family, drawEpisodes(family, 200, 8, { seed: seed + 1, effect: () => 0 })).summary;
    });
    const weak = summaries.filter((summary) => warningOf(summary, "weak-model"));
    expect(weak.length).toBeGreaterThanOrEqual(11);
    const frequencies = weak.flatMap(({ coefficients }) => coefficients.map((one) => one.selectionFrequency));
    expect(Math.max(...frequencies)).toBeLessThan(0.5);
  });

  it("is not fooled by a patient who comes again and again", () => {
    const people = drawEpisodes(family, 60, 15, { effect: () => 0 });
    const repeated = people.flatMap((episode, i) => Array(5).fill({ ...episode, patient: `person${i}` }));
    const strangers = repeated.map(({ patient: _, ...episode }) => episode);
    const [known, unknown] = [repeated, strangers].map((episodes) =>
      scoreOf(fitEpisodes(family, episodes).summary),
    );
    expect(known).toBeLessThan(unknown - 0.1);
  });

  it.each([{ lambda: 0.01 }, { penalty: "none" }, {}])("refits as from scratch: %j", (options) => {
    const episodes = drawEpisodes(family, 3560, 5).map(({ x, ...rest }, i) => ({
      x: i % 3 ? x : x.with(i % 5, NaN),
      ...rest,
    }));
    const estimator = estimatorOf(episodes.slice(0, 3500), {
      family,
      columns: columnsOf(episodes),
      ...options,
    });
    estimator.refit();
    for (const first of [3500, 3530]) {
      for (let i = first; i < first + 30; i++) {
        const { x, y, duration } = episodes[i];
        estimator.remove(`p${i - 3500}`);
        estimator.add(`p${i}`, Float64Array.from(x), y, { duration });
      }
      const { summary } = estimator.refit();
      const scratch = estimator.refitFromScratch().summary;
      expect(summary.refit).toBe("incremental");
      // Two searches may settle on neighbouring values of λ.
      const digits = Object.keys(options).length > 0 ? 5 : 1.7;
      for (const [j, { standardized }] of scratch.coefficients.entries()) {
        expect(summary.coefficients[j].standardized).toBeCloseTo(standardized, digits);
      }
    }
  });
});
