import type { CohortConfig } from "./cohort-schema.js";
import { type Formula, parseFormula } from "./formula.js";
import type { Variable } from "./variable-schema.js";

export function variableNamed(
  variables: readonly Variable[],
  name: string | undefined,
): Variable | undefined {
  return variables.find((variable) => variable.name === name);
}

export function formulaOf(variables: readonly Variable[], { formula }: Variable): Formula | null {
  if (formula === undefined) return null;
  return parseFormula(formula, (name) => variableNamed(variables, name)?.index ?? -1);
}

/** These variables and all that their formulas rest on, each after its inputs. */
export function withInputs(variables: readonly Variable[], names: readonly string[]): Variable[] {
  const visited = new Set<string>();
  const ordered: Variable[] = [];
  const visit = (name: string): void => {
    const variable = variableNamed(variables, name);
    if (!variable || visited.has(name)) return;
    visited.add(name);
    formulaOf(variables, variable)?.inputs.forEach(visit);
    ordered.push(variable);
  };
  names.forEach(visit);
  return ordered;
}

/** What a cohort seeks in its follow-up: the outcome, or those of its inputs that have no time range of their own. */
export function soughtInputs(
  variables: readonly Variable[],
  { outcome, covariates }: CohortConfig,
): Variable[] {
  const known = withInputs(variables, covariates);
  return withInputs(variables, [outcome]).filter(
    (input) =>
      input.formula === undefined && (input.name === outcome || (!input.during && !known.includes(input))),
  );
}
