import type { Problem } from "../problem.js";
import type { Config } from "../schema.js";
import type { CohortConfig } from "../sections/cohort-schema.js";
import { isEvent, levelsOf, type Variable } from "../sections/variable-schema.js";
import { levelKey } from "../variable-key.js";
import { checkCurves, checkForecasts } from "./forecasts.js";
import { checkName, inCohort, repeats } from "./names.js";

export function* checkCohort(config: Config, cohort: CohortConfig): Generator<Problem> {
  const outcome = yield* checkName(config, cohort.outcome, inCohort(cohort, "outcome"));
  if (outcome) yield* checkOutcome(cohort, outcome);
  yield* checkCovariates(config, cohort);
  yield* checkFollowUp(config, cohort);
  yield* checkWhere(config, cohort);
  yield* checkForecasts(cohort);
  yield* checkCurves(config, cohort);
  if (cohort.window.type === "cumulative" && cohort.window.maxPatients < cohort.minPatients) {
    const message = `expected at least minPatients, ${cohort.minPatients}`;
    yield { path: inCohort(cohort, "window", "maxPatients"), message };
  }
  for (const [index, name] of cohort.validateBy.entries()) {
    const path = inCohort(cohort, "validateBy", index);
    const variable = yield* checkName(config, name, path);
    if (variable && !levelsOf(variable) && !isEvent(variable))
      yield { path, message: `expected a variable with levels, and ${name} has none` };
  }
}

function* checkOutcome(cohort: CohortConfig, outcome: Variable): Generator<Problem> {
  const { followUp, model } = cohort;
  const levels = levelsOf(outcome);
  if (levels && (levels.length !== 2 || model.family !== "logistic")) {
    const message = `expected a numeric variable, or two levels for a logistic model; ${outcome.name} has ${levels.length} levels`;
    yield { path: inCohort(cohort, "outcome"), message };
  }
  const path = inCohort(cohort, "model", "family");
  if (model.family === "cox" && !(followUp && isEvent(outcome)))
    yield { path, message: "cox needs followUp, and an outcome that is a marker or has `take: any`" };
  if (
    model.family === "logistic" &&
    (outcome.transform !== "none" || ["count", "time", "since", "slope"].includes(outcome.take))
  )
    yield { path, message: `logistic needs an outcome of 0 or 1, which ${outcome.name} is not` };
  if (followUp && outcome.during) {
    const message = `expected no during on the outcome of cohort ${cohort.name}, whose followUp says when it is sought`;
    yield { path: ["variables", outcome.declaredAs, "during"], message };
  }
}

function* checkCovariates(config: Config, cohort: CohortConfig): Generator<Problem> {
  const { covariates, outcome, model } = cohort;
  if (covariates.length === 0)
    yield { path: inCohort(cohort, "covariates"), message: "expected at least one covariate" };
  for (const [index, name] of covariates.entries()) {
    const path = inCohort(cohort, "covariates", index);
    yield* checkName(config, name, path);
    if (name === outcome) yield { path, message: "expected a variable other than the outcome" };
  }
  for (const index of repeats(covariates)) {
    yield { path: inCohort(cohort, "covariates", index), message: "expected each covariate once" };
  }
  for (const [index, name] of model.keep.entries()) {
    const path = inCohort(cohort, "model", "keep", index);
    if ((yield* checkName(config, name, path)) && !covariates.includes(name))
      yield { path, message: `expected one of the cohort's covariates, and ${name} is not` };
  }
}

function* checkFollowUp(config: Config, cohort: CohortConfig): Generator<Problem> {
  const { followUp } = cohort;
  if (!followUp) return;
  if (followUp.from >= followUp.to)
    yield { path: inCohort(cohort, "followUp", "to"), message: "expected a time after from" };
  const markers = (["until", "lost"] as const).flatMap((key) =>
    followUp[key].map((name, index) => ({ key, name, index })),
  );
  for (const { key, name, index } of markers) {
    const path = inCohort(cohort, "followUp", key, index);
    const variable = yield* checkName(config, name, path);
    if (name === cohort.outcome) yield { path, message: "expected a marker other than the outcome" };
    else if (key === "lost" && followUp.until.includes(name))
      yield { path, message: `expected ${name} under either until or lost` };
    else if (variable && !isEvent(variable))
      yield { path, message: `expected a marker or a variable with \`take: any\`, and ${name} is neither` };
  }
}

function* checkWhere(config: Config, cohort: CohortConfig): Generator<Problem> {
  for (const [name, condition] of Object.entries(cohort.where)) {
    const path = inCohort(cohort, "where", name);
    const variable = yield* checkName(config, name, path);
    const levels = variable && levelsOf(variable);
    if ((condition.min ?? -Infinity) > (condition.max ?? Infinity))
      yield { path, message: "expected min below max" };
    if (levels && (condition.min ?? condition.max) !== undefined) {
      yield { path, message: "expected `in` for a variable with levels" };
    }
    const isKnown = (value: string): boolean =>
      levels?.map(levelKey).includes(levelKey(value)) ?? Number.isFinite(Number(value));
    if (variable && !(condition.in ?? []).every(isKnown)) {
      const message = `expected ${levels ? `levels among ${levels.join(", ")}` : "numbers"}`;
      yield { path: [...path, "in"], message };
    }
  }
}
