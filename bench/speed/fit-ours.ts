/** `fit-ours.ts physionet|PATIENTS ROUNDS [COVARIATES]`: times our fits in a process of their own, and prints JSON. */
import { modelSchema } from "../../src/config/model-schema.js";
import { Estimator } from "../../src/estimator/estimator.js";
import { rowOf } from "../accuracy/cohort.js";
import { cohortNamed } from "./fit-cohorts.js";

const TURNOVER = 0.01;
const TURNS = 20;

const [name, rounds, covariates = 30] = process.argv.slice(2);
const size = name === "physionet" ? undefined : Number(name);
const step = Math.round(TURNOVER * (size ?? 0));
const cohort = cohortNamed(size ? size + TURNS * step : "physionet", Number(covariates));
const patients = size ?? cohort.y.length;
const ids = Array.from(cohort.y, (_, i) => `p${i}`);

function secondsOf(work: () => void) {
  const started = performance.now();
  work();
  return (performance.now() - started) / 1000;
}

let estimator: Estimator;
const add = (i: number) => estimator.add(ids[i]!, rowOf(cohort, i), cohort.y[i]!);
const cold = Array.from({ length: Number(rounds) }, () =>
  secondsOf(() => {
    estimator = new Estimator(cohort.columns, modelSchema.parse({}));
    for (let i = 0; i < patients; i++) add(i);
    estimator.refit();
  }),
);
const incremental = Array.from({ length: size ? TURNS : 0 }, (_, turn) =>
  secondsOf(() => {
    for (let i = turn * step; i < (turn + 1) * step; i++) {
      estimator.remove(ids[i]!);
      add(patients + i);
    }
    if (estimator.refit().summary.refit !== "incremental") throw new Error("The refit was a full one");
  }),
);
console.log(JSON.stringify({ cold, incremental, mib: process.resourceUsage().maxRSS / 1024 }));
