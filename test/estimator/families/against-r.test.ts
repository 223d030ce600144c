import { beforeAll, describe, expect, it } from "vitest";
import { hasSharedData } from "../../support/prerequisite.js";
import { estimatorOf, predictionsOf } from "../cohorts.js";
import answers from "./r-answers.json";
import { readStays, STAY_COLUMNS } from "./stays.js";

describe.runIf(hasSharedData())("on intensive care stays with no gaps", () => {
  let stays = [];
  beforeAll(() => {
    stays = readStays();
    expect(stays).toHaveLength(answers.stays);
  });

  function fit(outcome, time, options) {
    const episodes = stays.map((stay) => ({ x: stay.x, y: stay[outcome], duration: stay[time] }));
    return estimatorOf(episodes, { columns: STAY_COLUMNS, ...options }).refit();
  }

  function expectCoefficients({ summary }, expected) {
    expect(summary.coefficients).toHaveLength(expected.length);
    for (const [j, { estimate, scale, selected }] of summary.coefficients.entries()) {
      expect(estimate * scale).toBeCloseTo(expected[j] * scale, 5);
      expect(selected).toBe(expected[j] !== 0);
    }
    const ofRealStays = /^(wild-values|not-straight|not-proportional):/;
    expect(summary.warnings.filter((warning) => !ofRealStays.test(warning))).toEqual([]);
  }

  describe.each([
    ["logistic", "auc"],
    ["cox", "concordance"],
  ])("%s", (family, score) => {
    const expected = answers[family];

    it.each([
      ["none", { penalty: "none" }],
      ["lasso", { lambda: 0.01 }],
      ["ridge", { lambda: 0.05, gamma: 2 }],
      ["kept", { lambda: 0.02, keep: ["Gender", "HCT"] }],
    ])("has R's coefficients: %s", (name, options) => {
      expectCoefficients(fit("died", "untied", { family, ...options }), expected[name]);
    });

    it("cross-validates about as glmnet does on its own folds", () => {
      const { summary } = fit("died", "untied", { family });
      const cautious = fit("died", "untied", { family, lambda: "cv-1se" }).summary;
      expect(Math.abs(summary[score] - expected.score)).toBeLessThan(0.01);
      expect(summary.lambda).toBeLessThan(2 * expected.lambda);
      expect(Math.abs(Math.log(cautious.lambda / expected.lambda1se))).toBeLessThan(Math.log(2.5));
      expect(summary).toMatchObject({ family, r2: null, events: stays.filter(({ died }) => died).length });
    });
  });

  it("keeps adjusters in a linear model as glmnet does", () => {
    expectCoefficients(fit("days", "days", { lambda: 0.5, keep: ["Gender", "HCT"] }), answers.linearKept);
  });

  it("breaks ties as coxph does", () => {
    expectCoefficients(fit("died", "days", { family: "cox", penalty: "none" }), answers.tied);
  });

  it.each([
    ["glm's probability", "logistic", (stay) => stay.died, "days", answers.probabilities],
    ["survfit's risk", "cox", (stay) => Number(stay.ending === 1), "days", answers.risks.alone],
    ["the risk beside a competing event", "cox", (stay) => stay.ending, "days", answers.risks.competing],
    [
      "the multi-state risk with no ties",
      "cox",
      (stay) => stay.ending,
      "untied",
      answers.risks.competingUntied,
    ],
  ])("predicts %s", (_, family, outcomeOf, time, expected) => {
    const episodes = stays.map((stay) => ({ x: stay.x, y: outcomeOf(stay), duration: stay[time] }));
    const options = { columns: STAY_COLUMNS, family, penalty: "none", horizon: 14 };
    const predictions = predictionsOf(estimatorOf(episodes, options).refit(), episodes.slice(0, 20));
    for (const [i, prediction] of predictions.entries()) expect(prediction).toBeCloseTo(expected[i], 4);
  });
});
