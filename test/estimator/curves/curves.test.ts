import { describe, expect, it } from "vitest";
import { mean } from "../../../bench/accuracy/cohort.js";
import { FAMILIES } from "../../../bench/accuracy/gap-scenarios.js";
import { SHAPES, shapedStudy } from "../../../bench/accuracy/shape-scenarios.js";
import { ourScore } from "../../../bench/accuracy/splines.js";
import { curveAt } from "../../../src/model/curve.js";
import { estimatorOf, numeric, predictionsOf } from "../cohorts.js";
import { coefficientOf, columnsOf, fitEpisodes, warningOf } from "../families/event-cohorts.js";
import answers from "./r-answers.json";
import { episodesOf, studiesOf } from "./studies.js";

const drawn = (shape, family, rows = 1500) => episodesOf(shapedStudy(shape, family, rows, 3));
const curveOf = ({ curve }, x) =>
  curveAt({ at: curve.map(({ at }) => at), value: curve.map(({ value }) => value) }, x);
const alter = (episodes, j, f) => episodes.map((one, i) => ({ ...one, x: one.x.with(j, f(one.x[j], i)) }));

describe.each(FAMILIES)("curves, for %s", (family) => {
  it("predict as well as R's natural splines on data that bend", () => {
    const { train, test } = studiesOf(SHAPES.bends, family);
    expect(ourScore(train, test, { curves: true })).toBeGreaterThan(answers[family] - 0.004);
    expect(ourScore(train, test, {})).toBeLessThan(answers[family] - 0.04);
  });

  it("lose next to nothing on data that do not", () => {
    const { train, test } = studiesOf(SHAPES.skewedStraight, family);
    expect(ourScore(train, test, { curves: true })).toBeGreaterThan(ourScore(train, test, {}) - 0.003);
  });

  it.each([{}, { penalty: "none" }, { gamma: 2 }, { gamma: 1.5 }, { keep: ["x0"] }])(
    "draw the U under %j",
    (options) => {
      const { summary } = fitEpisodes(family, drawn(SHAPES.bends, family, 2500), {
        curves: ["x0", "x1", "x2"],
        ...options,
      });
      const u = coefficientOf(summary, "x0");
      for (const x of [-1.5, 1.5])
        expect(Math.abs(curveOf(u, x) - curveOf(u, 0) - 0.5 * x ** 2)).toBeLessThan(0.35);
      expect(u).toMatchObject({ selected: true, selectionFrequency: 1 });
      expect(coefficientOf(summary, "x3").curve).toBeUndefined();
      expect(summary.warnings).toEqual([]);
    },
  );

  it("are refitted incrementally, on the same knots, as from scratch", () => {
    const episodes = alter(drawn(SHAPES.bends, family, 1100), 1, (x, i) => (i % 4 ? x : NaN));
    const options = { family, columns: columnsOf(episodes), curves: true, lambda: 0.005 };
    const estimator = estimatorOf(episodes.slice(0, 1000), options);
    const [before] = estimator.refit().summary.coefficients;
    for (const [i, { x, y, duration }] of episodes.slice(1000).entries()) {
      estimator.remove(`p${i}`);
      estimator.add(`new${i}`, Float64Array.from(x), y, { duration });
    }
    const { refit, coefficients } = estimator.refit().summary;
    const [scratch] = estimator.refitFromScratch().summary.coefficients;
    expect(refit).toBe("incremental");
    expect(coefficients[0].curve.map(({ at }) => at)).toEqual(before.curve.map(({ at }) => at));
    expect(coefficients[0].curve).not.toEqual(before.curve);
    for (const x of [-2, 0, 1]) expect(curveOf(coefficients[0], x)).toBeCloseTo(curveOf(scratch, x), 4);
  });
});

describe("a curve", () => {
  const episodes = drawn(SHAPES.bends, "logistic");

  it("is the very function that was fitted, so that the residuals add up to 0", () => {
    const risks = predictionsOf(fitEpisodes("logistic", episodes, { curves: true }), episodes);
    expect(mean(risks)).toBeCloseTo(mean(episodes.map(({ y }) => y)), 7);
  });

  it("is the covariate's contribution, in its own unit, and level beyond its ends", () => {
    const columns = columnsOf(episodes).with(0, { ...numeric("x0"), transform: "log" });
    const result = fitEpisodes("logistic", episodes, { curves: true, columns });
    const { curve } = coefficientOf(result.summary, "x0");
    const logOddsAt = (x) => {
      const [risk] = predictionsOf(result, [{ x: episodes[0].x.with(0, Math.log(x)) }]);
      return Math.log(risk / (1 - risk));
    };
    const average = logOddsAt(Math.exp(mean(episodes.map(({ x }) => x[0]))));
    for (const { at, value } of curve) expect(logOddsAt(at) - average).toBeCloseTo(value, 6);
    expect(logOddsAt(1e9) - average).toBeCloseTo(curve.at(-1).value, 6);
  });

  it("holds no patient's value, and does not reach out to a wild one", () => {
    const wild = alter(episodes, 0, (x, i) => (i === 7 ? 987.654 : x));
    const points = coefficientOf(fitEpisodes("logistic", wild, { curves: true }).summary, "x0").curve.map(
      ({ at }) => at,
    );
    expect(wild.filter(({ x }) => points.some((at) => Math.abs(at - x[0]) < 1e-9))).toEqual([]);
    expect(Math.max(...points)).toBeLessThan(6);
  });

  it("leaves the effects as they were", () => {
    const effectsOf = (curves) =>
      fitEpisodes("logistic", episodes, { curves }).summary.coefficients.map(({ effect }) => effect);
    expect(effectsOf(true)).toEqual(effectsOf(false));
  });

  it("is given to a count that is mostly 0, and not to a 0/1 covariate or one with few values", () => {
    const counts = alter(episodes, 3, (x) => Math.max(0, Math.round(3 * x - 3)));
    const mixed = alter(
      alter(counts, 4, (x) => Number(x > 0)),
      5,
      (x, i) => (i < 30 ? x : NaN),
    );
    const { summary } = fitEpisodes("logistic", mixed, { curves: ["x3", "x4", "x5"] });
    expect(summary.coefficients.filter(({ curve }) => curve).map(({ name }) => name)).toEqual(["x3"]);
    expect(coefficientOf(summary, "x3").curve[0].at).toBe(0);
    expect(warningOf(summary, "no-curve")).toContain("x4, x5");
  });

  it.each([1e-9, 1e12])("does not depend on a unit of %d", (unit) => {
    const scaled = alter(episodes, 0, (x) => x * unit);
    const risksOf = (rows) =>
      predictionsOf(fitEpisodes("logistic", rows, { curves: true }), rows.slice(0, 20));
    const risks = risksOf(episodes);
    for (const [i, risk] of risksOf(scaled).entries()) expect(risk).toBeCloseTo(risks[i], 5);
  });

  it("bends the competing hazard too", () => {
    const leaving = drawn(SHAPES.bends, "cox").map((one, i) => ({
      ...one,
      y: one.y ? 2 : Number(i % 5 === 0),
    }));
    const { competing } = fitEpisodes("cox", leaving, { curves: true }).snapshot.predictor.survival;
    expect(curveAt(competing.curves[0], -1.5) - curveAt(competing.curves[0], 0)).toBeGreaterThan(0.7);
  });
});
