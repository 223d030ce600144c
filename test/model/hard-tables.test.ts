import { describe, expect, it } from "vitest";
import { fit, loadModel } from "../../src/index.js";
import { seededDraws } from "../../src/simulate/paper-random.js";
import { sum } from "./models.js";

const FAMILIES = {
  linear: { outcome: "days", ignore: ["ending"] },
  logistic: { outcome: "died" },
  cox: { outcome: "ending", time: "days", event: 1, competing: 2, horizon: 1 },
  "cox with no event by the horizon": {
    outcome: "ending",
    time: "days",
    event: 1,
    competing: 2,
    horizon: 1e-9,
  },
};

function awkwardRows(count: number) {
  const { normal, uniform } = seededDraws(count);
  const gappy = (value: unknown) => (uniform() < 0.3 ? null : value);
  return Array.from({ length: count }, (_, i) => {
    const x = normal();
    const covariates = {
      x: gappy(x),
      copy: gappy(x),
      huge: gappy(1e100 * (x + normal())),
      tiny: gappy(1e-100 * (x + normal())),
      shifted: gappy(1e9 + normal()),
      constant: gappy(7),
      zero: gappy(0),
      sparse: gappy(i === 1 ? 5 : 0),
      outlier: i === 2 ? 1e6 : gappy(normal()),
      once: i === 3 ? 2.5 : null,
      left: i % 2 === 0 ? x + normal() : null,
      right: i % 2 === 1 ? x + normal() : null,
      oneLevel: gappy("same"),
      ward: gappy(["general", "icu", "renal"][i % 3]),
    };
    return { covariates, days: -Math.log(uniform()) / Math.exp(x / 2), ending: i % 3, died: i % 3 === 1 };
  });
}

describe.each(Object.entries(FAMILIES))("a saved %s model of awkward columns", (_, question) => {
  it.each([
    [9, {}],
    [40, { imputation: "paper", indicators: true }],
    [300, { curves: true, indicators: true }],
  ])("loads again and gives finite forecasts that add up, with %i rows", (count, options) => {
    const rows = awkwardRows(count).map(({ covariates, ...outcomes }) => ({ ...covariates, ...outcomes }));
    const covariates = Object.keys(awkwardRows(1)[0].covariates);
    const loaded = loadModel(JSON.stringify(fit(rows, { ...question, ...options, covariates })));
    for (const row of [...rows, {}, { left: 1, right: 1 }]) {
      const { prediction, baseline, contributions, linearPredictor } = loaded.explain(row);
      expect(prediction).toSatisfy(Number.isFinite);
      expect(baseline + sum(Object.values(contributions))).toBeCloseTo(linearPredictor, 6);
    }
  });
});
