import type { CohortConfig } from "./cohort-schema.js";
import { variableNamed } from "./derivation.js";
import type { Config, ConfigDocument } from "./schema.js";
import { DAY_MS } from "./time-units.js";
import { isEvent, isTally, levelsOf, type Variable, variableSchema } from "./variable-schema.js";

/** Turns the maps by name into lists, and fills in the defaults that rest on other keys. */
export function resolveDefaults(document: ConfigDocument): Config {
  const variables = resolveVariables(document);
  return { ...document, variables, cohorts: resolveCohorts(document, variables) };
}

function resolveVariables(document: ConfigDocument): Variable[] {
  const variables: Variable[] = [];
  for (const [declaredAs, given] of Object.entries(document.variables)) {
    const settings = given ?? variableSchema.parse({});
    const takes = [settings.take].flat();
    // A tally ignores the transform, so it is the one that can read every value that the others need.
    const reads = variables.length + Math.max(0, takes.map((take) => isTally({ take })).indexOf(true));
    for (const take of takes) {
      const index = variables.length;
      const isRead = index === reads && settings.formula === undefined;
      variables.push({
        ...settings,
        name: Array.isArray(settings.take) ? `${declaredAs}_${take}` : declaredAs,
        declaredAs,
        index,
        reads,
        take,
        from: index === reads && settings.from ? settings.from : isRead ? [declaredAs] : [],
        transform: isTally({ take }) ? "none" : settings.transform,
      });
    }
  }
  return variables;
}

function resolveCohorts(document: ConfigDocument, variables: readonly Variable[]): CohortConfig[] {
  const ends = new Set(
    Object.values(document.cohorts).flatMap(({ outcome, followUp }) => [outcome, ...(followUp?.until ?? [])]),
  );
  const covariates = variables
    .filter((variable) => !ends.has(variable.name) && (!variable.marker || isTally(variable)))
    .map(({ name }) => name);
  return Object.entries(document.cohorts).map(([name, cohort]) => {
    const { followUp, model } = cohort;
    const outcome = variableNamed(variables, cohort.outcome);
    const isBinary = outcome && ((followUp && isEvent(outcome)) || levelsOf(outcome)?.length === 2);
    const family = model.family ?? (isBinary ? "logistic" : "linear");
    const horizon = family === "cox" && followUp ? { horizon: (followUp.to - followUp.from) / DAY_MS } : {};
    return {
      ...cohort,
      name,
      covariates: cohort.covariates ?? covariates,
      model: { ...model, family, ...horizon },
    };
  });
}
