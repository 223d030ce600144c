import { type Formula, parseFormula } from "./formula.js";
import type { CohortConfig } from "./sections/cohort-schema.js";
import { isDerived, type Variable } from "./sections/variable-schema.js";

export function variableNamed(
  variables: readonly Variable[],
  name: string | undefined,
): Variable | undefined {
  return variables.find((variable) => variable.name === name);
}

/** The variable's `formula`, or the condition of its `when`. */
export function formulaOf(variables: readonly Variable[], { formula, when }: Variable): Formula | null {
  const text = formula ?? when;
  if (text === undefined) return null;
  return parseFormula(text, (name) => variableNamed(variables, name)?.index ?? -1);
}

function reachedFrom(
  variables: readonly Variable[],
  names: readonly string[],
  follows: (variable: Variable) => boolean,
): Variable[] {
  const visited = new Set<string>();
  const ordered: Variable[] = [];
  const visit = (name: string): void => {
    const variable = variableNamed(variables, name);
    if (!variable || visited.has(name)) return;
    visited.add(name);
    if (follows(variable)) formulaOf(variables, variable)?.inputs.forEach(visit);
    ordered.push(variable);
  };
  names.forEach(visit);
  return ordered;
}

/** The named variables and all the inputs of their formulas and `when` rules, each after its own inputs. */
export function withInputs(variables: readonly Variable[], names: readonly string[]): Variable[] {
  return reachedFrom(variables, names, () => true);
}

/** Like `withInputs`, but without the inputs of a `when` rule, which the rule evaluates at times of its own. */
export function withFormulaInputs(variables: readonly Variable[], names: readonly string[]): Variable[] {
  return reachedFrom(variables, names, ({ when }) => when === undefined);
}

/** The variables read from a source among the named ones and their inputs. */
export function sourceInputs(variables: readonly Variable[], names: readonly string[]): Variable[] {
  return withInputs(variables, names).filter((variable) => !isDerived(variable));
}

/** Whether a variable's own keys keep it to the time before the row closes. */
export function looksBack({ during, recent, take }: Variable): boolean {
  return (during !== undefined && during[1] <= 0) || recent !== undefined || take === "since";
}

/**
 * The variables that a cohort looks for in its follow-up: the outcome, or else those inputs of its formula
 * that have no `during` and do not feed the covariates.
 */
export function soughtInputs(
  variables: readonly Variable[],
  { outcome, covariates }: CohortConfig,
): Variable[] {
  const known = withFormulaInputs(variables, covariates);
  return withFormulaInputs(variables, [outcome]).filter(
    (input) =>
      input.formula === undefined && (input.name === outcome || (!input.during && !known.includes(input))),
  );
}

/** The variables from a source that can give a cohort's outcome or end its follow-up, in any stay or group. */
export function followedInputs(variables: readonly Variable[], cohort: CohortConfig): Variable[] {
  if (!cohort.followUp) return [];
  const { until, lost } = cohort.followUp;
  return sourceInputs(variables, [
    ...soughtInputs(variables, cohort).map(({ name }) => name),
    ...until,
    ...lost,
  ]);
}
