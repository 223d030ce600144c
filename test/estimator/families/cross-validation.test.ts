import { describe, expect, it } from "vitest";
import { hashText } from "../../../src/estimator/random.js";
import { assignParts } from "../../../src/estimator/regression/design/folds.js";
import { predictionsOf } from "../cohorts.js";
import { dot, mean, standardise } from "../reference/transcription.js";
import { drawEpisodes, EVENT_FAMILIES, fitEpisodes } from "./event-cohorts.js";

function foldsOf(episodes) {
  const outcomes = Float64Array.from(episodes, ({ y }) => y);
  const patientHashes = Uint32Array.from(episodes, ({ patient }, i) => hashText(1, patient ?? `p${i}`));
  return [...assignParts({ outcomes, patientHashes })].map((part) => part % 10);
}

describe("the folds", () => {
  it.each([10, 37, 200])("each hold their share of %i events", (events) => {
    const folds = foldsOf(Array.from({ length: 1000 }, (_, i) => ({ y: Number(i < events) })));
    for (let fold = 0; fold < 10; fold++) {
      const held = folds.slice(0, events).filter((one) => one === fold).length;
      expect(Math.abs(held - events / 10)).toBeLessThan(1);
    }
  });

  it("keep a patient's episodes together", () => {
    const folds = foldsOf(
      Array.from({ length: 600 }, (_, i) => ({ y: Number(i % 7 === 0), patient: `${i % 100}` })),
    );
    expect(folds).toEqual(folds.map((_, i) => folds[i % 100]));
    expect(new Set(folds).size).toBe(10);
  });
});

describe.each(EVENT_FAMILIES)("%s", (family) => {
  it.each([150, 2500])("scores %i patients as ten separate fits do", (count) => {
    const episodes = drawEpisodes(family, count, 3).map((one) => ({
      ...one,
      duration: Math.ceil(10 * (one.duration ?? 0)),
    }));
    const options = { penalty: "none", horizon: 5, imputation: "paper" };
    const folds = foldsOf(episodes);
    const pairs = Array.from({ length: 10 }, (_, fold) => {
      const held = episodes.filter((_, i) => folds[i] === fold);
      const risks = predictionsOf(
        fitEpisodes(
          family,
          episodes.filter((_, i) => folds[i] !== fold),
          options,
        ),
        held,
      );
      return held.flatMap((first, i) =>
        held.flatMap((other, k) => {
          const outlasts = other.duration > first.duration || (other.duration === first.duration && !other.y);
          return first.y && outlasts ? [Number(risks[i] > risks[k])] : [];
        }),
      );
    });
    const { auc, concordance } = fitEpisodes(family, episodes, options).summary;
    expect(Math.abs((auc ?? concordance) - mean(pairs.flat()))).toBeLessThan(0.5 / count);
  });
});

it("meets the logistic optimality conditions at γ = 1.5", () => {
  const episodes = drawEpisodes("logistic", 300, 5);
  const result = fitEpisodes("logistic", episodes, { gamma: 1.5 });
  const { lambda, coefficients } = result.summary;
  const residuals = predictionsOf(result, episodes).map((risk, i) => episodes[i].y - risk);
  const { z } = standardise(episodes.map(({ x }) => x));
  expect(mean(residuals)).toBeCloseTo(0, 6);
  for (const [j, { standardized }] of coefficients.entries()) {
    const pull =
      dot(
        z.map((row) => row[j]),
        residuals,
      ) / episodes.length;
    expect(pull).toBeCloseTo(1.5 * lambda * Math.sqrt(Math.abs(standardized)) * Math.sign(standardized), 6);
  }
});
