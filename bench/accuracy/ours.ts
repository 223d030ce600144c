import { modelSchema } from "../../src/config/sections/model-schema.js";
import { Estimator } from "../../src/estimator/estimator.js";
import type { ModelOptions } from "../../src/estimator/types.js";
import { type Cohort, rowOf } from "./cohort.js";

/** A cold fit with the default model, but for `options`. */
export function fitCohort(cohort: Cohort, options: Partial<ModelOptions> = {}) {
  const estimator = new Estimator(cohort.columns, modelSchema.parse(options), { threads: 1 });
  for (const [i, outcome] of cohort.y.entries()) estimator.add(String(i), rowOf(cohort, i).slice(), outcome);
  return estimator.refit();
}

export const estimatesOf = (cohort: Cohort, options: Partial<ModelOptions>) =>
  fitCohort(cohort, options).summary.coefficients.map(({ estimate }) => estimate);
