import { looksBack, variableNamed, withFormulaInputs, withInputs } from "../derivation.js";
import { formatDuration } from "../duration.js";
import type { Problem } from "../problem.js";
import type { Config } from "../schema.js";
import type { CohortConfig } from "../sections/cohort-schema.js";
import { isEvent, type Variable } from "../sections/variable-schema.js";
import { inCohort } from "./names.js";

/** The named variables and their formulas' inputs, less the formulas themselves and `elapsed`. */
function timedInputs(variables: readonly Variable[], names: readonly string[]): Variable[] {
  return withFormulaInputs(variables, names).filter(
    ({ formula, isElapsed }) => formula === undefined && !isElapsed,
  );
}

/** Whether the variable can take values from later than `time` ms after the episode's time. */
function seesPast({ during, from }: Variable, time: number): boolean {
  const isTimeless = from.length > 0 && from.every((code) => code === "birthDate" || code === "sex");
  return !isTimeless && (during?.[1] ?? Infinity) > time;
}

/** Finds covariates that would leak the outcome to the model. */
export function* checkLeaks({ variables }: Config, cohort: CohortConfig): Generator<Problem> {
  const { followUp, repeat, covariates, outcome } = cohort;
  const from = repeat ? 0 : (followUp?.from ?? 0);
  const known = withFormulaInputs(variables, covariates);
  for (const { name, declaredAs, during } of known) {
    if (from === 0 || !during || during[1] <= from || name === outcome) continue;
    const message = `expected it to end by ${formatDuration(from)}, when the covariates of cohort ${cohort.name} close`;
    yield { path: ["variables", declaredAs, "during"], message };
  }
  const isLaterInput = (input: Variable): boolean => !known.includes(input) && seesPast(input, from);
  const isFormula = variableNamed(variables, outcome)?.formula !== undefined;
  if (followUp && isFormula && !timedInputs(variables, [outcome]).some(isLaterInput)) {
    const message =
      "its formula rests only on what is known before the follow-up; expected an input that is no covariate";
    yield { path: inCohort(cohort, "outcome"), message };
  }
  if (from > 0) return;
  for (const name of covariates) {
    if (name === outcome || !withInputs(variables, [name]).some((one) => one.name === outcome)) continue;
    const { declaredAs, when } = variableNamed(variables, name)!;
    const message = `it rests on the outcome of cohort ${cohort.name}; expected it left out of that cohort's covariates`;
    yield { path: ["variables", declaredAs, when === undefined ? "formula" : "when"], message };
  }
}

/** Warns of settings that may leak the outcome, but may also be harmless. */
export function* leakWarnings({ variables }: Config, cohort: CohortConfig): Generator<Problem> {
  const { followUp, repeat, covariates } = cohort;
  const outcome = variableNamed(variables, cohort.outcome)!;
  for (const variable of timedInputs(variables, covariates)) {
    const path = ["variables", variable.declaredAs];
    if (followUp?.from === 0 && !repeat && seesPast(variable, 0) && !looksBack(variable)) {
      const message = `it can see past the episode's time, into the follow-up of cohort ${cohort.name}. Unless it is known by then, as age is, give it a during that ends at 0h, or give followUp a from`;
      yield { path, message };
    } else if (!followUp && variable.declaredAs === outcome.declaredAs) {
      yield {
        path,
        message: `${variable.name} rests on the same values as the outcome of cohort ${cohort.name}`,
      };
    }
  }
  for (const variable of timedInputs(variables, Object.keys(cohort.where))) {
    const message = whereWarning(variables, cohort, variable);
    if (message) yield { path: inCohort(cohort, "where"), message };
  }
}

function whereWarning(
  variables: readonly Variable[],
  cohort: CohortConfig,
  variable: Variable,
): string | null {
  const { followUp, repeat, covariates, outcome } = cohort;
  const { name, during } = variable;
  if (!followUp || !seesPast(variable, repeat ? 0 : followUp.from)) return null;
  const isCovariate = withFormulaInputs(variables, covariates).includes(variable);
  const picks = "so where may pick episodes by what happens after their forecast";
  if (!isCovariate && name !== outcome && withFormulaInputs(variables, [outcome]).includes(variable))
    return `${name} is an input of the outcome, ${picks}`;
  if (repeat || looksBack(variable)) return null;
  if (followUp.from === 0)
    return `${name} can see past the episode's time, ${picks}. Unless it is known by then, give it a during that ends at 0h or a recent, or give followUp a from`;
  if (isCovariate || !(during || isEvent(variable) || name === outcome)) return null;
  const close = formatDuration(followUp.from);
  return `${name} may come after the forecast, and where sees only what is known at ${close}. If that is meant, give it a during that ends by then`;
}
