import {
  looksBack,
  soughtInputs,
  variableNamed,
  withFormulaInputs,
  withInputs,
} from "../../config/derivation.js";
import type { Config } from "../../config/schema.js";
import type { CohortConfig } from "../../config/sections/cohort-schema.js";
import type { Variable } from "../../config/sections/variable-schema.js";
import type { RowOptions } from "../episodes/row-plan.js";

const rowVariableNames = ({ covariates, where }: CohortConfig): string[] => [
  ...covariates,
  ...Object.keys(where),
];

/**
 * The inputs of an outcome's formula that do not close with the covariates, with the part of the follow-up
 * that each takes.
 */
export function outcomeInputsOf(
  variables: readonly Variable[],
  cohort: CohortConfig,
): RowOptions["outcomeInputs"] {
  const { followUp, outcome, covariates, repeat } = cohort;
  if (!followUp || variableNamed(variables, outcome)!.formula === undefined) return new Map();
  const { from, to } = followUp;
  const sought = soughtInputs(variables, cohort);
  const closing = withFormulaInputs(variables, covariates).filter(
    (input) => repeat || from > 0 || looksBack(input),
  );
  return new Map(
    withFormulaInputs(variables, [outcome])
      .filter((input) => !closing.includes(input))
      .map((input) => [input.name, sought.includes(input) ? { across: [from, to] } : { before: to }]),
  );
}

/** The variables that take only what was known when the cohort's row closed. Those that no cohort uses stay open. */
export function closedVariables({ variables, cohorts }: Config, cohort: CohortConfig): Variable[] {
  const { followUp, repeat, outcome } = cohort;
  if (!followUp) return [];
  const outcomeInputs = outcomeInputsOf(variables, cohort);
  const candidates = variables.filter(({ name }) => !outcomeInputs.has(name));
  if (repeat) return candidates;
  if (followUp.from === 0) return candidates.filter(looksBack);
  const own = withInputs(variables, rowVariableNames(cohort));
  const used = withInputs(variables, cohorts.flatMap(rowVariableNames));
  const followed = [outcome, ...followUp.until, ...followUp.lost];
  return candidates.filter(
    (variable) =>
      own.includes(variable) ||
      (!followed.includes(variable.name) && (used.includes(variable) || looksBack(variable))),
  );
}
