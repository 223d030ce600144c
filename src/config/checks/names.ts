import { variableNamed } from "../derivation.js";
import { didYouMean, type KeyPath, type Problem } from "../problem.js";
import type { Config } from "../schema.js";
import type { CohortConfig } from "../sections/cohort-schema.js";
import type { Variable } from "../sections/variable-schema.js";

export const inCohort = ({ name }: CohortConfig, ...keys: PropertyKey[]): KeyPath => [
  "cohorts",
  name,
  ...keys,
];

/** The indexes of the items that repeat an earlier one. */
export function repeats(items: readonly unknown[]): number[] {
  return items.flatMap((item, index) => (items.indexOf(item) < index ? [index] : []));
}

export function* checkName(
  { variables }: Config,
  name: string,
  path: KeyPath,
): Generator<Problem, Variable | undefined> {
  const variable = variableNamed(variables, name);
  if (variable) return variable;
  const listed = variables.filter(({ declaredAs }) => declaredAs === name).map((one) => one.name);
  const names = variables.map((candidate) => candidate.name);
  const hint = listed.length > 0 ? `; its list of takes makes ${listed.join(", ")}` : didYouMean(name, names);
  yield { path, message: `expected a variable, and none is named ${name}${hint}` };
  return undefined;
}
