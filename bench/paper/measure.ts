import type { PaperCohort } from "../../src/simulate/paper-cohort.js";
import { type Cohort, mean, meanSquaredError, standardDeviation } from "../accuracy/cohort.js";
import { estimatesOf } from "../accuracy/ours.js";
import { ilse } from "./ilse.js";
import { completeCases, leastSquares, throughTheOrigin } from "./least-squares.js";
import { maximumLikelihood } from "./maximum-likelihood.js";
import type { Scenario } from "./settings.js";

/**
 * CC0 is the complete cases with no intercept, and `wide` is `paper` with h = √p. Both follow the
 * authors' code, whose h is at least the standard deviation of a projection.
 */
export const METHODS = ["Full", "CC", "CC0", "SCC", "ML", "ILSE", "paper", "wide", "tuned"] as const;
export type Method = (typeof METHODS)[number];
export const OURS = ["paper", "wide", "tuned"] as const;

/** A run's true coefficients and each method's estimates. */
export interface Run {
  readonly beta: readonly number[];
  readonly estimates: Record<Method, number[]>;
}

const FEWEST_FOR_CROSS_VALIDATION = 3;

/** For a cohort with no gaps, where `paper` spares the tuning. */
export const lasso = (cohort: Cohort) =>
  cohort.y.length < FEWEST_FOR_CROSS_VALIDATION
    ? cohort.columns.map(() => 0)
    : estimatesOf(cohort, { imputation: "paper" });

export function runMethods(cohort: PaperCohort, { penalised }: Scenario): Run {
  const penalty = penalised ? "lasso" : "none";
  const complete = completeCases(cohort);
  const estimates = {
    Full: (penalised ? lasso : leastSquares)({ ...cohort, x: cohort.full }),
    CC: leastSquares(complete),
    CC0: throughTheOrigin(complete),
    SCC: lasso(complete),
    ML: maximumLikelihood(cohort),
    ILSE: ilse(cohort),
    paper: estimatesOf(cohort, { penalty, imputation: "paper" }),
    wide: estimatesOf(cohort, { penalty, imputation: "paper", bandwidth: Math.sqrt(cohort.columns.length) }),
    tuned: estimatesOf(cohort, { penalty }),
  };
  return { beta: cohort.beta, estimates };
}

/** MSE = bias² + variance. NAD is by coefficient, and not finite where the true one is zero. */
export function errorsOf(runs: readonly Run[], method: Method) {
  const errors = runs[0]!.beta.map((_, j) =>
    runs.map(({ beta, estimates }) => estimates[method][j]! - beta[j]!),
  );
  const squaredBias = mean(errors.map((byRun) => mean(byRun) ** 2));
  const variance = mean(errors.map((byRun) => standardDeviation(byRun) ** 2));
  const nad = errors.map((byRun, j) =>
    mean(byRun.map((error, run) => Math.abs(error / runs[run]!.beta[j]!))),
  );
  return { mse: squaredBias + variance, squaredBias, variance, nad };
}

/** The paper's own rivals. The complete cases are penalised where we are. */
export const rivalsIn = ({ penalised }: Scenario): Method[] => [penalised ? "SCC" : "CC0", "ML", "ILSE"];

/** The share of runs in which `method` has a smaller MSE than every other of `field`. */
export function optimalRate(runs: readonly Run[], method: Method, field: readonly Method[]) {
  const wins = runs.filter(({ beta, estimates }) => {
    const own = meanSquaredError(estimates[method], beta);
    return !field.some((other) => other !== method && meanSquaredError(estimates[other], beta) <= own);
  });
  return wins.length / runs.length;
}

export function measure(scenario: Scenario, seeds: readonly number[]) {
  return scenario.panels.map(({ settings, ...panel }) => ({
    ...panel,
    settings: settings.map(({ label, draw }) => ({
      label,
      runs: seeds.map((seed) => runMethods(draw(seed), scenario)),
    })),
  }));
}
export type Results = ReturnType<typeof measure>;
