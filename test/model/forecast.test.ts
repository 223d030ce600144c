import { describe, expect, it } from "vitest";
import { Imputer } from "../../src/estimator/imputer.js";
import { readModel } from "../../src/model/file/read.js";
import { modelText } from "../../src/model/file/save.js";
import { ForecastModel } from "../../src/model/forecast-model.js";
import { cumulativeIncidence, savedHazards } from "../../src/model/hazards.js";
import { recalibrated } from "../../src/model/recalibrated.js";
import { seededDraws } from "../../src/simulate/paper-random.js";
import { COLUMNS, drawPatients, estimatorOf } from "../estimator/cohorts.js";
import { forecasterOf, savedOf, smallModel, sum } from "./models.js";

describe("a model worked out by hand", () => {
  const model = new ForecastModel(smallModel());
  const { parts } = model.saved.predictor;

  it("adds the contributions to the average patient's baseline", () => {
    expect(model.forecast([70, Math.E, 1])).toBeCloseTo(1 + 7 + 2 + 0.5 + 3, 12);
    expect(model.baseline).toBeCloseTo(1 + 6 + 4 + 0.4 + 0.75, 12);
    expect([...model.contributions]).toEqual([1, -2 + 0.1, 2.25].map((value) => expect.closeTo(value, 12)));
    expect(model.isUnusual).toBe(false);
  });

  it("fills a number with its conditional mean, and a level with its share", () => {
    expect(model.forecast([80, NaN, NaN])).toBeCloseTo(1 + 8 + 2 * (2 + 0.5 * 0.6 * 2) + 3 * 0.25, 12);
    expect(model.forecast([NaN, NaN, NaN])).toBeCloseTo(model.baseline - 0.4, 12);
  });

  it.each([
    ["an age in months", [720, 7, 0], [1, 0, 0]],
    ["urea that is far out only before its logarithm", [60, 200, 0], [0, 1, 0]],
    ["urea that has no logarithm", [60, 0, 0], [0, 1, 0]],
    ["a level that nobody had", [60, 7, 2], [0, 0, 1]],
    ["an index that is no level", [60, 7, 3], [0, 0, 1]],
    ["an infinite value", [Infinity, 7, 0], [1, 0, 0]],
    ["nothing in values a little outside the range", [104, 70, 0], [0, 0, 0]],
  ])("marks %s", (_, inputs, unusual) => {
    expect(model.forecast(inputs)).toSatisfy(Number.isFinite);
    expect([[...model.unusualInputs], model.isUnusual]).toEqual([unusual, unusual.includes(1)]);
  });

  it("scores a far value as it stands, and fills the other gaps as if it were at the end of the range", () => {
    expect(model.forecast([720, NaN, 0]) - model.forecast([90, NaN, 0])).toBeCloseTo(63, 10);
  });

  it("follows a curve between its points, and is level beyond them", () => {
    const curve = { at: [40, 60, 80], value: [3, 1, 5] };
    const predictor = { intercept: 0, parts: parts.with(0, { ...parts[0], curve }) };
    const curved = new ForecastModel(smallModel({ predictor }));
    const contributionAt = (age: number) => {
      curved.forecast([age, 7, 0]);
      return curved.contributions[0];
    };
    expect([20, 50, 60, 75, 90].map(contributionAt)).toEqual([2, 1, 0, 3, 4]);
  });

  it("undoes the outcome's transform, or gives a probability", () => {
    const inputs = [10, 1, 0];
    expect(new ForecastModel(smallModel({}, { transform: "log" })).forecast(inputs)).toBeCloseTo(
      Math.exp(2.5),
      10,
    );
    expect(new ForecastModel(smallModel({ family: "logistic" })).forecast(inputs)).toBeCloseTo(0.924142, 6);
  });

  it("is recalibrated into a valid model that names its parent", () => {
    const child = readModel(modelText(recalibrated(model.saved, { intercept: -2, slope: 0.5, rows: 40 })));
    expect(child.parent).toEqual({ id: model.saved.id, intercept: -2, slope: 0.5, rows: 40 });
    expect(child.id).not.toBe(model.saved.id);
    const inputs = [75, NaN, 1];
    expect(new ForecastModel(child).forecast(inputs)).toBeCloseTo(0.5 * model.forecast(inputs) - 2, 12);
    expect(() => recalibrated(model.saved, { intercept: 0, slope: NaN, rows: 1 })).toThrow(/no finite level/);
  });
});

describe("a fitted model", () => {
  const all = drawPatients(1700);
  const [fitted, unseen] = [all.slice(0, 1500), all.slice(1500)];
  // A level that is missing gets its likeliest value from the imputer, and its shares from the saved model.
  const withLevels = unseen.filter(({ x }) => !Number.isNaN(x[COLUMNS.length - 1]));

  it.each(["tuned", "paper"])(
    "forecasts as the %s imputer does once it has lost every donor",
    (imputation) => {
      const result = estimatorOf(fitted, { imputation, indicators: true, penalty: "none" }).refit();
      const imputer = new Imputer(result.snapshot);
      for (const id of result.ids) imputer.dropDonor(id);
      const model = forecasterOf(result);
      const differences = withLevels.map(({ x }) =>
        Math.abs(model.forecast(x) - imputer.impute(x).prediction),
      );
      // The rest reach a bound, which the saved model has rounded.
      expect(differences.filter((difference) => difference < 1e-3).length).toBeGreaterThan(
        0.9 * withLevels.length,
      );
      expect(Math.max(...differences)).toBeLessThan(0.25);
    },
  );

  it("gives the same bits from its file, in any order of rows, with contributions that add up", () => {
    const saved = savedOf(estimatorOf(fitted, { indicators: true }).refit());
    const [model, reloaded] = [saved, readModel(modelText(saved))].map((one) => new ForecastModel(one));
    const backward = unseen.toReversed().map(({ x }) => reloaded.forecast(x));
    for (const { x } of unseen) {
      expect(model.forecast(x)).toBe(backward.pop());
      expect(model.baseline + sum(model.contributions)).toBeCloseTo(model.linearPredictor, 10);
    }
  });
});

it.each([5, 60, 5000])("Cox's grid gives the risks of %i single hazard steps", (count) => {
  const { uniform } = seededDraws(count);
  // Events come early, and competing ones throughout.
  const isEvent = Array.from({ length: count }, (_, k) => k === 0 || uniform() < 0.3 * (1 - k / count));
  const steps = {
    event: isEvent.map((own, k) => Number(own) / (count - k)),
    competing: isEvent.map((own, k) => Number(!own) / (count - k)),
  };
  const flat = { intercept: 0, parts: [] };
  const { predictor, survival } = savedHazards([], flat, flat, steps);
  expect(survival.event).toHaveLength(100);
  for (const [own, competing] of [
    [0, 0],
    [1.5, -1],
    [-2, 1],
  ]) {
    const onGrid = [predictor.intercept + own, survival.competingPredictor.intercept + competing];
    expect(cumulativeIncidence(survival, ...onGrid)).toBeCloseTo(
      cumulativeIncidence(steps, own, competing),
      3,
    );
  }
});
