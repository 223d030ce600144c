import { describe, expect, it } from "vitest";
import { FAMILIES, SCENARIOS, simulate } from "../../../bench/accuracy/gap-scenarios.js";
import { SHAPES, shapedStudy } from "../../../bench/accuracy/shape-scenarios.js";
import { fitStudy } from "../../../bench/accuracy/splines.js";

const named = (study, code, options = {}) =>
  fitStudy(study, options)
    .summary.warnings.find((warning) => warning.startsWith(code))
    ?.match(/\bx\d/g);

describe.each(FAMILIES)("the warnings about shape, for %s", (family) => {
  it("name the covariate that bends, and none of those correlated with it", () => {
    expect(named(shapedStudy(SHAPES.wave, family, 4000, 1), "not-straight")).toEqual(["x0"]);
  });

  it("leave out a covariate that has its curve", () => {
    const names = named(shapedStudy(SHAPES.bends, family, 4000, 1), "not-straight", { curves: ["x1", "x2"] });
    expect(names).toEqual(["x0"]);
  });

  it("seldom come where the model is right, even with skew, gaps or repeated patients", () => {
    const studies = Array.from({ length: 8 }, (_, seed) => [
      shapedStudy(SHAPES.skewedStraight, family, 600, seed),
      simulate(SCENARIOS.sicker, family, 600, seed),
      simulate(SCENARIOS.repeated, family, 600, seed),
    ]).flat();
    const warned = studies.filter((study) =>
      fitStudy(study).summary.warnings.some((warning) => /^not-(straight|proportional)/.test(warning)),
    );
    expect(warned.length).toBeLessThanOrEqual(1);
  });
});

it("names the covariate whose hazard ratio fades, and none of those correlated with it", () => {
  const without = shapedStudy({ ...SHAPES.straight, predictor: () => 0 }, "cox", 3000, 2);
  // Those who outlast time 0.3 go on with a hazard that depends on nothing.
  const onlyX0 = shapedStudy({ ...SHAPES.straight, predictor: (x) => 1.2 * x[0] }, "cox", 3000, 1);
  const fading = {
    ...onlyX0,
    y: onlyX0.y.map((y, i) => (onlyX0.durations[i] < 0.3 ? y : without.y[i])),
    durations: onlyX0.durations.map((time, i) => (time < 0.3 ? time : 0.3 + without.durations[i])),
  };
  expect(named(fading, "not-proportional")).toEqual(["x0"]);
  expect(named(onlyX0, "not-proportional")).toBeUndefined();
});
