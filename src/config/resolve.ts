import type { Config, ConfigDocument } from "./schema.js";
import { variableSchema } from "./variable-schema.js";

/** Turns the maps by name into lists, and fills in the defaults that rest on other keys. */
export function resolveDefaults(document: ConfigDocument): Config {
  const variables = Object.entries(document.variables).map(([name, given], index) => {
    const variable = given ?? variableSchema.parse({});
    return { ...variable, name, index, from: variable.from ?? [name] };
  });
  const outcomes = new Set(Object.values(document.cohorts).map((cohort) => cohort.outcome));
  const covariates = variables
    .filter(({ name, marker }) => !outcomes.has(name) && !marker)
    .map(({ name }) => name);
  const cohorts = Object.entries(document.cohorts).map(([name, cohort]) => ({
    ...cohort,
    name,
    covariates: cohort.covariates ?? covariates,
  }));
  return { ...document, variables, cohorts };
}
