import { rowOf } from "../../../bench/accuracy/cohort.js";
import { shapedStudy } from "../../../bench/accuracy/shape-scenarios.js";

export const studiesOf = (shape, family) => ({
  train: shapedStudy(shape, family, 3000, 1),
  test: shapedStudy(shape, family, 5000, 2),
});

/** In the form that `fitEpisodes` takes. */
export const episodesOf = (study) =>
  Array.from(study.y, (y, i) => ({ x: [...rowOf(study, i)], y, duration: study.durations[i] }));
