import type { PaperCohort } from "../../src/simulate/paper-cohort.js";
import { withGaps } from "../../src/simulate/paper-gaps.js";
import { type Draws, seededDraws } from "../../src/simulate/paper-random.js";
import {
  type Cohort,
  drawPatients,
  mean,
  rowOf,
  rowsOf,
  scalesOf,
  standardDeviation,
} from "../accuracy/cohort.js";
import { completeCases, leastSquares } from "./least-squares.js";
import { lasso } from "./measure.js";
import type { Scenario } from "./settings.js";

/** About as many as the paper's complete cases: 60% of 321. */
const PATIENTS = 200;
const COMMON_BELOW = 0.1;
/** The paper prints (a, b, c) = (−1.5, −2, 0.4). Only this order makes a a probability and the rate 90%. */
const RULE = { a: 0.4, b: -1.5, c: -2 };

/** The patients who have an outcome and every commonly measured numeric covariate. */
function commonlyMeasured(whole: Cohort): Cohort {
  const p = whole.columns.length;
  const missingRate = (j: number) => mean(Array.from(whole.y, (_, i) => +Number.isNaN(whole.x[i * p + j])));
  const common = whole.columns.map(({ levels }, j) => !levels && missingRate(j) < COMMON_BELOW);
  const narrow = {
    columns: whole.columns
      .filter((_, j) => common[j])
      .map((column) => ({ ...column, min: -Infinity, max: Infinity })),
    x: whole.x.filter((_, at) => common[at % p]),
    y: whole.y,
  };
  return completeCases(
    rowsOf(
      narrow,
      [...whole.y.keys()].filter((i) => !Number.isNaN(whole.y[i])),
    ),
  );
}

function standardised(cohort: Cohort): Cohort {
  const scales = scalesOf(cohort);
  const [centre, spread] = [mean([...cohort.y]), standardDeviation([...cohort.y])];
  return {
    columns: cohort.columns,
    x: cohort.x.map(
      (value, at) => (value - scales[at % scales.length]!.centre) / scales[at % scales.length]!.spread,
    ),
    y: cohort.y.map((value) => (value - centre) / spread),
  };
}

function drawRun(pool: Cohort, fullFit: (cohort: Cohort) => number[], draws: Draws): PaperCohort {
  const cohort = standardised(drawPatients(pool, PATIENTS, draws));
  const beta = fullFit(cohort);
  const errors = cohort.y.map((outcome, i) =>
    rowOf(cohort, i).reduce((rest, x, j) => rest - x * beta[j]!, outcome),
  );
  return { ...cohort, beta, full: cohort.x, x: withGaps(cohort.x, errors, RULE, draws) };
}

/** Gaps are made in complete cases, and the fit without them stands in for the true coefficients. */
export function kidneyStudy(physionet: Cohort): Scenario {
  const pool = commonlyMeasured(physionet);
  const references = {
    "least squares": leastSquares,
    "the lasso": lasso,
  };
  return {
    title: "The kidney study's protocol on PhysioNet",
    axis: "p",
    penalised: true,
    panels: Object.entries(references).map(([name, fullFit]) => ({
      title: `n = ${PATIENTS}, against ${name}`,
      claimed: 1,
      settings: [
        { label: `${pool.columns.length}`, draw: (seed) => drawRun(pool, fullFit, seededDraws(seed)) },
      ],
    })),
  };
}
