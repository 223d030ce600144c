import { LIMITS } from "../limits.js";
import type { CohortConfig } from "./cohort-schema.js";
import { didYouMean, type KeyPath, type Problem } from "./problem.js";
import type { Config } from "./schema.js";
import { TRANSFORMS } from "./transform.js";
import { levelKey, variableKey } from "./variable-key.js";
import type { Variable } from "./variable-schema.js";

/** What the schema cannot see: keys that must agree with one another. */
export function* crossCheck(config: Config): Generator<Problem> {
  const { variables, cohorts, sources, anchor } = config;
  if (variables.length > LIMITS.variables) {
    yield { path: ["variables"], message: `expected at most ${LIMITS.variables} variables` };
  }
  if (cohorts.length === 0) yield { path: ["cohorts"], message: "expected at least one cohort" };
  for (const index of repeats(sources.map(({ topic }) => topic))) {
    yield { path: ["sources", index, "topic"], message: "expected each topic once" };
  }
  for (const [index, { topic }] of sources.entries()) {
    if (/^\.(facts|state|coefficients|imputed|dead-letters)$/.test(topic.replace(config.name, ""))) {
      yield { path: ["sources", index, "topic"], message: "expected a topic other than the node's own" };
    }
  }
  for (const index of repeats(variables.map(({ name }) => variableKey(name)))) {
    yield {
      path: ["variables", variables[index]!.name],
      message: "its stored key is taken; expected another name",
    };
  }
  if (anchor !== undefined) yield* checkName(config, anchor, ["anchor"]);
  for (const variable of variables) yield* checkVariable(variable);
  for (const cohort of cohorts) yield* checkCohort(config, cohort);
}

function repeats(items: readonly unknown[]): number[] {
  return items.flatMap((item, index) => (items.indexOf(item) < index ? [index] : []));
}

function* checkName(config: Config, name: string, path: KeyPath): Generator<Problem, Variable | undefined> {
  const variable = config.variables.find((candidate) => candidate.name === name);
  const names = config.variables.map((candidate) => candidate.name);
  if (!variable)
    yield { path, message: `expected a variable, and none is named ${name}${didYouMean(name, names)}` };
  return variable;
}

function* checkVariable(variable: Variable): Generator<Problem> {
  const { name, levels, range, transform, take } = variable;
  const at = (key: string, message: string): Problem => ({ path: ["variables", name, key], message });
  if (range && !Number.isFinite(TRANSFORMS[transform].forward(range[1]))) {
    yield at("range", `expected a range in which ${transform} is defined`);
  }
  if ((variable.molarMass || variable.factors) && !variable.unit)
    yield at("unit", "missing; expected the unit to convert to");
  if (!levels) return;
  if (repeats(levels.map(levelKey)).length > 0)
    yield at("levels", "expected each level once, in any letter case");
  if (range) yield at("range", "expected either levels or a range");
  if (transform !== "none") yield at("transform", "expected no transform on a variable with levels");
  if (take === "mean") yield at("take", "expected first, last, min or max on a variable with levels");
}

function* checkCohort(config: Config, cohort: CohortConfig): Generator<Problem> {
  const at = (...keys: PropertyKey[]): KeyPath => ["cohorts", cohort.name, ...keys];
  const outcome = yield* checkName(config, cohort.outcome, at("outcome"));
  if (outcome?.levels)
    yield { path: at("outcome"), message: "expected a numeric variable, and this one has levels" };
  if (cohort.covariates.length === 0)
    yield { path: at("covariates"), message: "expected at least one covariate" };
  for (const [index, name] of cohort.covariates.entries()) {
    yield* checkName(config, name, at("covariates", index));
    if (name === cohort.outcome)
      yield { path: at("covariates", index), message: "expected a variable other than the outcome" };
  }
  for (const index of repeats(cohort.covariates)) {
    yield { path: at("covariates", index), message: "expected each covariate once" };
  }
  if (cohort.window.type === "cumulative" && cohort.window.maxPatients < cohort.minPatients) {
    yield {
      path: at("window", "maxPatients"),
      message: `expected at least minPatients, ${cohort.minPatients}`,
    };
  }
  for (const [name, condition] of Object.entries(cohort.where)) {
    const path = at("where", name);
    const variable = yield* checkName(config, name, path);
    const levels = variable?.levels?.map(levelKey);
    if ((condition.min ?? -Infinity) > (condition.max ?? Infinity))
      yield { path, message: "expected min below max" };
    if (levels && (condition.min ?? condition.max) !== undefined) {
      yield { path, message: "expected `in` for a variable with levels" };
    }
    const isKnown = (value: string): boolean =>
      levels?.includes(levelKey(value)) ?? Number.isFinite(Number(value));
    if (variable && !(condition.in ?? []).every(isKnown)) {
      yield {
        path: [...path, "in"],
        message: `expected ${variable.levels ? `levels among ${variable.levels.join(", ")}` : "numbers"}`,
      };
    }
  }
}
