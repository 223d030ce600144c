import { describe, expect, it } from "vitest";
import { mean } from "../../bench/accuracy/cohort.js";
import { SAMPLINGS, sampledEffects, trueEffects } from "../../bench/accuracy/repeated-rows.js";
import { modelSchema } from "../../src/config/sections/model-schema.js";
import { RowSample } from "../../src/estimator/inference/row-sample.js";
import { Refitter } from "../../src/estimator/refitter.js";
import { WindowRows } from "../../src/estimator/window/rows.js";
import { predictionsOf } from "./cohorts.js";
import { columnsOf, drawEpisodes } from "./families/event-cohorts.js";

const options = { ...modelSchema.parse({}), family: "logistic" };

function refit(episodes, sampleShare) {
  const ids = episodes.map((_, i) => `r${i}`);
  const rows = {
    ids,
    patients: ids,
    x: Float64Array.from(episodes.flatMap(({ x }) => x)),
    y: Float64Array.from(episodes, ({ y }) => y),
  };
  const window = {
    window: "w",
    fresh: true,
    columns: columnsOf(episodes),
    options,
    removed: [],
    durations: null,
  };
  return new Refitter().refit({ ...window, ...rows, sampleShare });
}

describe("a fit to a tenth of the rows without the event", () => {
  const sampled = (episodes) => episodes.filter(({ y }, i) => y === 1 || i % 10 === 0);

  it("has the intercept of all rows", () => {
    const episodes = drawEpisodes("logistic", 30_000, 2, { effect: (x) => x[0] - 3 });
    expect(Math.abs(refit(sampled(episodes), 0.1).summary.intercept + 4)).toBeLessThan(0.1);
  });

  it("expects the events that there were, even if its shape is wrong", () => {
    const episodes = drawEpisodes("logistic", 30_000, 2, { effect: (x) => 2 * Math.tanh(2 * x[0]) - 3 });
    const expected = mean(predictionsOf(refit(sampled(episodes), 0.1), episodes));
    expect(Math.abs(mean(episodes.map(({ y }) => y)) / expected - 1)).toBeLessThan(0.04);
  });
});

describe("the effects of a repeated cohort", () => {
  it("have intervals that hold on a thin sample with gaps", () => {
    const truth = trueEffects(10_000);
    const covered = Array.from({ length: 20 }, (_, seed) => [
      ...sampledEffects(SAMPLINGS.thinWithGaps, seed),
    ]).flatMap((effects) =>
      effects.map(([name, { low, high }]) =>
        Number(low <= truth.get(name).value && truth.get(name).value <= high),
      ),
    );
    expect(covered).toHaveLength(100);
    expect(mean(covered)).toBeGreaterThanOrEqual(0.9);
  });

  it("rest on a sample that keeps rare events, and follows corrections and erasures", () => {
    const window = new WindowRows(1, 1);
    for (let i = 0; i < 5000; i++) window.add(`r${i}`, Float64Array.of(i), Number(i < 100));
    const sample = new RowSample(1, options, 1000);
    const { slots, outcomes } = sample.of(window);
    expect(outcomes.filter((y) => y === 1)).toHaveLength(100);
    expect(slots.size).toBeGreaterThan(600);
    expect(slots.size).toBeLessThan(1100);

    for (const id of ["r0", "r1"]) window.remove(window.slots.get(id));
    window.add("r1", Float64Array.of(-7), 1);
    const after = sample.of(window);
    expect(after.slots.has("r0")).toBe(false);
    expect([...after.covariatesOf(after.slots.get("r1"))]).toEqual([-7]);
  });
});
