import { describe, expect, it } from "vitest";
import { calibrationOf, scoresOf } from "../../src/core/training/scores.js";
import { aucError, logRatioError, slopeError } from "../../src/observe/readings/score-errors.js";
import { seededDraws } from "../../src/simulate/paper-random.js";

const draws = seededDraws(11);
const mean = (values: number[]) => values.reduce((sum, value) => sum + value, 0) / values.length;

/** The scores of many windows of forecasts that are right. */
function windows(kind, episodes: number, forecastOne) {
  return Array.from({ length: 300 }, () => {
    const sorted = Array.from({ length: episodes }, forecastOne).sort((a, b) => a.forecast - b.forecast);
    return { ...scoresOf(sorted, kind, Number), bins: calibrationOf(sorted) };
  });
}

/** The error that is claimed, over the spread that the score has. */
function expectHonest(all, scoreOf, errorOf) {
  const values = all.map(scoreOf);
  const centre = mean(values);
  const ratio = mean(all.map(errorOf)) / Math.sqrt(mean(values.map((value) => (value - centre) ** 2)));
  expect(ratio).toBeGreaterThan(0.88);
  expect(ratio).toBeLessThan(1.3);
}

describe("a score's standard error", () => {
  it.each([300, 1500])("matches its spread over windows of %i risks", (episodes) => {
    const all = windows("risk", episodes, () => {
      const forecast = 1 / (1 + Math.exp(2.3 - 1.3 * draws.normal()));
      return { forecast, observed: +(draws.uniform() < forecast) };
    });
    expectHonest(all, ({ auc }) => auc, aucError);
    expectHonest(all, (one) => Math.log(one.observedOverExpected), logRatioError);
    expectHonest(
      all,
      (one) => one.calibrationSlope,
      (one) => slopeError(one, one.bins),
    );
  });

  it("matches the spread of a number's slope", () => {
    const all = windows("number", 300, () => {
      const forecast = draws.normal();
      return { forecast, observed: forecast + 1.5 * draws.normal() };
    });
    expectHonest(
      all,
      (one) => one.calibrationSlope,
      (one) => slopeError(one, one.bins),
    );
  });
});
