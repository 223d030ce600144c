import { modelSchema } from "../../src/config/model-schema.js";
import { Effects } from "../../src/estimator/effects/effects.js";
import { Patients } from "../../src/estimator/patients.js";
import type { ModelOptions } from "../../src/estimator/types.js";
import { rowOf } from "./cohort.js";
import type { Study } from "./gap-scenarios.js";

export const addEpisode = (patients: Patients, study: Study, i: number) =>
  patients.add(`e${i}`, rowOf(study, i), study.y[i]!, {
    patient: `p${study.patients[i]}`,
    duration: study.durations[i],
  });

/** A window of the study's first rows, and the effects that go with it. */
export function windowOf(study: Study, given: Partial<ModelOptions> = {}, rows = study.y.length) {
  const options = { ...modelSchema.parse({}), family: study.family, ...given };
  const patients = new Patients(study.columns.length, options.seed);
  for (let i = 0; i < rows; i++) addEpisode(patients, study, i);
  return { patients, effects: new Effects(study.columns, options) };
}

export function effectsOf(study: Study, options: Partial<ModelOptions> = {}) {
  const { patients, effects } = windowOf(study, options);
  return effects.estimate(patients, 1);
}
