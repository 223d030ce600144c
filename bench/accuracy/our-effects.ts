import { modelSchema } from "../../src/config/sections/model-schema.js";
import { Effects } from "../../src/estimator/inference/effects.js";
import type { ModelOptions } from "../../src/estimator/types.js";
import { WindowRows } from "../../src/estimator/window/rows.js";
import { rowOf } from "./cohort.js";
import type { Study } from "./gap-scenarios.js";

export const addEpisode = (patients: WindowRows, study: Study, i: number) =>
  patients.add(`e${i}`, rowOf(study, i), study.y[i]!, {
    patient: `p${study.patients[i]}`,
    duration: study.durations[i],
  });

/** A window of the study's first rows, and the effects that go with it. */
export function windowOf(study: Study, given: Partial<ModelOptions> = {}, rows = study.y.length) {
  const options = { ...modelSchema.parse({}), family: study.family, ...given };
  const patients = new WindowRows(study.columns.length, options.seed);
  for (let i = 0; i < rows; i++) addEpisode(patients, study, i);
  return { patients, effects: new Effects(study.columns, options) };
}

export function effectsOf(study: Study, options: Partial<ModelOptions> = {}) {
  const { patients, effects } = windowOf(study, options);
  return effects.estimate(patients, 1);
}
