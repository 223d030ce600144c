/** `refits.ts FAMILY`: prints as JSON the median times of a cold fit and of a refit after 1% has turned over. */
import { modelSchema } from "../../../src/config/sections/model-schema.js";
import { Estimator } from "../../../src/estimator/estimator.js";
import type { Family } from "../../../src/estimator/types.js";
import { median, rowOf } from "../../accuracy/cohort.js";
import { cohortOf, PATIENTS } from "./cohorts.js";

const STEP = PATIENTS / 100;
const COLD_FITS = 3;
const REFITS = 19;

const family = process.argv[2] as Family;
const cohort = cohortOf(family, PATIENTS + REFITS * STEP);

function medianTimes(rounds: number, work: (round: number) => void) {
  const runs = Array.from({ length: rounds }, (_, round) => {
    const [started, before] = [performance.now(), process.cpuUsage()];
    work(round);
    const { user, system } = process.cpuUsage(before);
    return { seconds: (performance.now() - started) / 1000, cpuSeconds: (user + system) / 1e6 };
  });
  return {
    seconds: median(runs.map((run) => run.seconds)),
    cpuSeconds: median(runs.map((run) => run.cpuSeconds)),
  };
}

let estimator: Estimator;
const add = (i: number) =>
  estimator.add(`p${i}`, rowOf(cohort, i), cohort.y[i]!, { duration: cohort.durations?.[i] });
const cold = medianTimes(COLD_FITS, () => {
  estimator = new Estimator(cohort.columns, { ...modelSchema.parse({}), family, horizon: 365 });
  for (let i = 0; i < PATIENTS; i++) add(i);
  estimator.refit();
});
const refit = medianTimes(REFITS, (round) => {
  for (let i = round * STEP; i < (round + 1) * STEP; i++) {
    estimator.remove(`p${i}`);
    add(PATIENTS + i);
  }
  if (estimator.refit().summary.refit !== "incremental") throw new Error("The refit was a full one");
});
console.log(JSON.stringify({ cold, refit }));
