import type { CohortConfig } from "../cohort-schema.js";
import { variableNamed, withInputs } from "../derivation.js";
import { formatDuration } from "../duration.js";
import type { Problem } from "../problem.js";
import type { Config } from "../schema.js";
import type { Variable } from "../variable-schema.js";
import { inCohort } from "./cohorts.js";

/** Covariates that would tell the model its outcome. */
export function* checkLeaks({ variables }: Config, cohort: CohortConfig): Generator<Problem> {
  const from = cohort.followUp?.from ?? 0;
  for (const { name, declaredAs, during } of withInputs(variables, cohort.covariates)) {
    if (from === 0 || !during || during[1] <= from || name === cohort.outcome) continue;
    const message = `expected it to end by ${formatDuration(from)}, when the covariates of cohort ${cohort.name} close`;
    yield { path: ["variables", declaredAs, "during"], message };
  }
  const known = withInputs(variables, cohort.covariates);
  const inputs = withInputs(variables, [cohort.outcome]).filter(({ formula }) => formula === undefined);
  const isNews = (input: Variable): boolean => !known.includes(input) && seesPast(input, from);
  if (
    cohort.followUp &&
    variableNamed(variables, cohort.outcome)?.formula !== undefined &&
    !inputs.some(isNews)
  ) {
    const message =
      "its formula rests only on what is known before the follow-up; expected an input that is no covariate";
    yield { path: inCohort(cohort, "outcome"), message };
  }
  if (from > 0) return;
  for (const name of cohort.covariates) {
    if (name === cohort.outcome || !withInputs(variables, [name]).some((one) => one.name === cohort.outcome))
      continue;
    const message = `it rests on the outcome of cohort ${cohort.name}; expected it left out of that cohort's covariates`;
    yield { path: ["variables", variableNamed(variables, name)!.declaredAs, "formula"], message };
  }
}

/** What may leak the outcome, and may be harmless. */
export function* leakWarnings(config: Config, cohort: CohortConfig): Generator<Problem> {
  const { variables } = config;
  const { followUp, covariates } = cohort;
  const outcome = variableNamed(variables, cohort.outcome)!;
  const read = (names: readonly string[]): Variable[] =>
    withInputs(variables, names).filter(({ formula }) => formula === undefined);
  for (const variable of read(covariates)) {
    const path = ["variables", variable.declaredAs];
    if (followUp?.from === 0 && seesPast(variable, 0)) {
      const message = `it can see past the episode's time, into the follow-up of cohort ${cohort.name}. Unless it is known by then, as age is, give it a during that ends at 0h, or give followUp a from`;
      yield { path, message };
    } else if (!followUp && variable.declaredAs === outcome.declaredAs) {
      yield {
        path,
        message: `${variable.name} rests on the same values as the outcome of cohort ${cohort.name}`,
      };
    }
  }
  if (!followUp || followUp.from === 0) return;
  const closed = read(covariates);
  for (const variable of read(Object.keys(cohort.where))) {
    if (closed.includes(variable) || !seesPast(variable, followUp.from)) continue;
    const message = `${variable.name} is no covariate, so it does not close, and may pick episodes by what happens during their follow-up. Give it a during`;
    yield { path: inCohort(cohort, "where"), message };
  }
}

function seesPast({ during, from }: Variable, time: number): boolean {
  const isTimeless = from.length > 0 && from.every((code) => code === "birthDate" || code === "sex");
  return !isTimeless && (during?.[1] ?? Infinity) > time;
}
