import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { SprimeError } from "../../../src/errors.js";
import { numeric, predictionsOf } from "../cohorts.js";
import { drawEpisodes, EVENT_FAMILIES, fitEpisodes, warningOf } from "./event-cohorts.js";

const PENALTIES = [{}, { penalty: "none" }, { gamma: 2 }, { keep: ["x0", "x1", "ward"] }];

function expectFinite(result, episodes) {
  const { coefficients, intercept, lambda, auc, concordance } = result.summary;
  const numbers = coefficients.flatMap((one) => [one.estimate, one.selectionFrequency, one.low ?? 0]);
  expect([...numbers, intercept, lambda, auc ?? 0, concordance ?? 0].every(Number.isFinite)).toBe(true);
  expect(predictionsOf(result, episodes).every((risk) => risk >= 0 && risk <= 1)).toBe(true);
}

describe.each(EVENT_FAMILIES)("%s", (family) => {
  const episodes = drawEpisodes(family, 200, 3);

  it("gives no warning on a plain window", () => {
    expect(fitEpisodes(family, episodes).summary.warnings).toEqual([]);
  });

  describe.each(PENALTIES)("with %j", (options) => {
    it.each([
      ["x0", (x) => x[0]],
      ["x0, x1", (x) => x[0] + x[1]],
    ])("warns of separation by %s", (names, scoreOf) => {
      const split = episodes.map(({ x }) => ({ x, y: Number(scoreOf(x) > 0), duration: 9 - scoreOf(x) }));
      const result = fitEpisodes(family, split, { ...options, horizon: 9 });
      expect(warningOf(result.summary, "separation")).toContain(`by ${names}`);
      expect(result.summary.coefficients[0].estimate).toBeGreaterThan(2);
      expect(result.summary.coefficients[0].effect).toBeNull();
      expectFinite(result, split);
    });

    it.each([0, 2])("names level %i where it has no event, and still finds the others' effects", (level) => {
      const columns = [
        numeric("x0"),
        numeric("x1"),
        { name: "ward", levels: ["a", "b", "c"], min: 0, max: 2 },
      ];
      const warded = episodes.map(({ x, y, duration }, i) => ({
        x: x.with(2, i % 3),
        y: i % 3 === level ? 0 : y,
        duration,
      }));
      const result = fitEpisodes(family, warded, { columns, ...options });
      expect(warningOf(result.summary, "level-without-event")).toContain(`ward=${"abc"[level]},`);
      expect(warningOf(result.summary, "not-converged")).toBeUndefined();
      expect(Math.abs(result.summary.coefficients[0].estimate - 1)).toBeLessThan(0.5);
      expect(Math.abs(result.summary.coefficients[3].estimate)).toBeLessThan(15);
      expectFinite(result, warded);
    });
  });

  it.each([1, 2, 12])("warns of %i events, and has an answer", (events) => {
    const few = episodes.map((episode, i) => ({ ...episode, y: Number(i < events) }));
    const result = fitEpisodes(family, few);
    expect(warningOf(result.summary, "few-events")).toContain(`(${events})`);
    expectFinite(result, few);
  });

  it("fits more covariates than patients", () => {
    const wide = drawEpisodes(family, 60, 80, { effect: (x) => 3 * x[0] });
    const result = fitEpisodes(family, wide);
    expect(result.summary.coefficients[0].estimate).toBeGreaterThan(0.5);
    expect(() => fitEpisodes(family, wide, { penalty: "none" })).toThrow(/too few patients/);
  });

  it("gives no model with no event, or with an outcome that it does not know", () => {
    expect(() =>
      fitEpisodes(
        family,
        episodes.map((episode) => ({ ...episode, y: 0 })),
      ),
    ).toThrow(/No patient has had the event/);
    expect(() => fitEpisodes(family, episodes.with(0, { ...episodes[0], y: 3 }))).toThrow(
      /needs an outcome of 0/,
    );
  });

  it("gives finite numbers or a clear error for any small window", () => {
    const cell = fc.oneof(fc.constantFrom(NaN, 0, 1, 1e-200, -1e150), fc.integer({ min: -3, max: 3 }));
    const y = fc.constantFrom(NaN, 0, 1, 1, family === "cox" ? 2 : 0);
    const episode = fc.record({
      x: fc.tuple(cell, cell, cell),
      y,
      duration: fc.nat(4),
      patient: fc.nat(12).map(String),
    });
    const windows = fc.array(episode, { minLength: 1, maxLength: 25, size: "max" });
    const penalties = fc.constantFrom(
      ...PENALTIES,
      { gamma: 1.5, lambda: "cv-1se" },
      { lambda: 1e-4, indicators: true },
    );
    let fitted = 0;
    fc.assert(
      fc.property(windows, penalties, (window, options) => {
        try {
          expectFinite(fitEpisodes(family, window, options), window);
          fitted++;
        } catch (error) {
          if (!(error instanceof SprimeError)) throw error;
        }
      }),
      { seed: 1, numRuns: 80 },
    );
    expect(fitted).toBeGreaterThan(40);
  });
});

describe("cox", () => {
  const episodes = drawEpisodes("cox", 200, 3);

  it("refuses a negative time", () => {
    expect(() => fitEpisodes("cox", episodes.with(0, { ...episodes[0], duration: -1 }))).toThrow(
      /zero or more/,
    );
  });

  it("warns of a horizon that nobody has reached", () => {
    const followed = episodes.with(0, { ...episodes[0], y: 0, duration: 3 });
    const warningAt = (horizon) =>
      warningOf(fitEpisodes("cox", followed, { horizon }).summary, "short-follow-up");
    expect([warningAt(3), warningAt(4)]).toEqual([undefined, expect.any(String)]);
  });

  it("predicts nothing without a horizon", () => {
    expect(predictionsOf(fitEpisodes("cox", episodes, { horizon: undefined }), episodes)[0]).toBeNaN();
  });
});
