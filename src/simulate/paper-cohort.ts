import type { Column } from "../estimator/types.js";
import { type CovariateModel, equalCorrelation } from "./paper-covariates.js";
import { type GapRule, gapRule, type MissingRate, withGaps } from "./paper-gaps.js";
import { seededDraws } from "./paper-random.js";

/** The paper prints a thirteenth value for its twelve covariates, which is left out. */
const BETA = [1, -0.6, 1.5, 1, 1.2, 0.4, -1, -0.7, 1.3, 0.5, 1.1, -1.4];

/** Scenario 1 varies `r2`, Scenario 2 `covariates`, and Scenario 3 has `p: 30`. */
export interface PaperSetting {
  readonly n: number;
  /** 12 if left out. Covariates past the twelfth have no effect and no gaps. */
  readonly p?: number;
  /** 0.7 if left out. */
  readonly r2?: number;
  readonly missing: MissingRate | GapRule;
  /** Normal with correlation 0.5 if left out. */
  readonly covariates?: CovariateModel;
}

export interface PaperCohort {
  readonly columns: readonly Column[];
  readonly beta: readonly number[];
  /** The covariates row by row, before and after the gaps were made. A gap is NaN. */
  readonly full: Float64Array;
  readonly x: Float64Array;
  readonly y: Float64Array;
}

function signalVariance(beta: readonly number[], covariates: CovariateModel): number {
  const active = beta.slice(0, BETA.length);
  let variance = 0;
  for (const [j, first] of active.entries()) {
    for (const [k, second] of active.entries()) variance += first * second * covariates.correlation(j, k);
  }
  return variance;
}

/** One run of the simulations in section 4 of the paper. */
export function paperCohort(setting: PaperSetting, seed: number): PaperCohort {
  const { n, p = BETA.length, r2 = 0.7, missing, covariates = equalCorrelation(0.5) } = setting;
  const draws = seededDraws(seed);
  const beta = Array.from({ length: p }, (_, j) => BETA[j] ?? 0);
  const sigma = Math.sqrt((signalVariance(beta, covariates) * (1 - r2)) / r2);
  const full = new Float64Array(n * p);
  const errors = Float64Array.from({ length: n }, () => sigma * draws.normal());
  const y = errors.map((error, i) => {
    const row = full.subarray(i * p, (i + 1) * p);
    covariates.draw(row, draws);
    return row.reduce((sum, value, j) => sum + value * beta[j]!, error);
  });
  const x = withGaps(full, errors, typeof missing === "number" ? gapRule(missing, r2) : missing, draws);
  const columns = beta.map((_, j) => ({ name: `x${j + 1}`, levels: null, min: -Infinity, max: Infinity }));
  return { columns, beta, full, x, y };
}
