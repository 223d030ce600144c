import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { paperCohort } from "../../../src/simulate/paper-cohort.js";
import { seededDraws } from "../../../src/simulate/paper-random.js";
import { type Cohort, rowOf, standardDeviation } from "../../accuracy/cohort.js";

export const PATIENTS = 20_000;

export interface TimedCohort extends Cohort {
  readonly durations?: Float64Array;
}

/**
 * The paper's Scenario 3: 30 covariates, with gaps in 90% of patients. Its outcome, standardised, is the log
 * odds or the log hazard of the other families. About a fifth and a third have their event.
 */
export function cohortOf(family: string, patients = PATIENTS): TimedCohort {
  const cohort = paperCohort({ n: patients, p: 30, missing: 90 }, 1);
  if (family === "linear") return cohort;
  const { uniform } = seededDraws(2);
  const spread = standardDeviation([...cohort.y]);
  const risks = cohort.y.map((y) => Math.exp(y / spread));
  if (family === "logistic")
    return { ...cohort, y: risks.map((risk) => Number(uniform() < risk / (risk + 5))) };
  const times = risks.map((risk) => (-1000 * Math.log(uniform())) / risk);
  const durations = times.map((time) => Math.min(time, 730 * uniform()));
  return {
    ...cohort,
    y: times.map((time, i) => Number(time === durations[i])),
    durations: durations.map(Math.ceil),
  };
}

/** Writes the covariates, then `days` for Cox, and last the outcome `y`. */
export function savedCohort(family: string, folder: string) {
  const cohort = cohortOf(family);
  const { columns, durations } = cohort;
  const header = [...columns.map(({ name }) => name), ...(durations ? ["days"] : []), "y"];
  const cell = (value: number) => (Number.isNaN(value) ? "" : Number(value.toFixed(5)));
  const lines = Array.from(cohort.y, (y, i) =>
    [...rowOf(cohort, i), ...(durations ? [durations[i]!] : []), y].map(cell),
  );
  const file = join(folder, `${family}.csv`);
  writeFileSync(file, `${[header, ...lines].join("\n")}\n`);
  return file;
}
