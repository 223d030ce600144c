import { fit } from "../../src/library/fit.js";
import { seededDraws } from "../../src/simulate/paper-random.js";

/** A logistic model of `died`, fitted on a seeded table in which every covariate raises the risk. */
export function fittedModel(seed = 1, covariates = ["a", "b"]) {
  const { normal, uniform } = seededDraws(seed);
  const table = Array.from({ length: 300 }, () => {
    const values = covariates.map(() => normal());
    const logOdds = values.reduce((sum, value) => sum + value, -1);
    const died = Number(uniform() < 1 / (1 + Math.exp(-logOdds)));
    return { ...Object.fromEntries(covariates.map((name, j) => [name, values[j]])), died };
  });
  return fit(table, { outcome: "died", family: "logistic", penalty: "none" }).toJSON();
}
