import { variableNamed } from "./derivation.js";
import { isCondition } from "./formula.js";
import type { Config, ConfigDocument } from "./schema.js";
import type { CohortConfig } from "./sections/cohort-schema.js";
import {
  ELAPSED,
  isDerived,
  isEvent,
  isTally,
  keepsScale,
  levelsOf,
  type Variable,
  variableSchema,
} from "./sections/variable-schema.js";
import { DAY_MS } from "./time-units.js";

/**
 * Turns the `variables` and `cohorts` maps into lists, and fills in the defaults that depend on other keys.
 */
export function resolveDefaults(document: ConfigDocument): Config {
  const variables = resolveVariables(document);
  return { ...document, variables, cohorts: resolveCohorts(document, variables) };
}

function resolveVariables(document: ConfigDocument): Variable[] {
  const variables: Variable[] = [];
  for (const [declaredAs, given] of Object.entries(document.variables)) {
    const settings = given ?? variableSchema.parse({});
    const takes = [settings.take].flat();
    // A `take` list is read into one of its variables. Prefer one that ignores the transform, since it
    // accepts every value that the others need.
    const reads =
      variables.length +
      Math.max(
        0,
        takes.findIndex((take) => !keepsScale({ take })),
      );
    for (const take of takes) {
      const index = variables.length;
      const isRead = index === reads && !isDerived(settings);
      variables.push({
        ...settings,
        name: Array.isArray(settings.take) ? `${declaredAs}_${take}` : declaredAs,
        declaredAs,
        index,
        reads,
        take,
        from: index === reads && settings.from ? settings.from : isRead ? [declaredAs] : [],
        transform: keepsScale({ take }) ? settings.transform : "none",
        marker: settings.marker || settings.when !== undefined,
      });
    }
  }
  if (Object.values(document.cohorts).some(({ repeat }) => repeat))
    variables.push(elapsedAt(variables.length));
  return variables;
}

function elapsedAt(index: number): Variable {
  const names = { name: ELAPSED, declaredAs: ELAPSED, index, reads: index };
  return { ...variableSchema.parse({}), ...names, take: "last", from: [], isElapsed: true };
}

function resolveCohorts(document: ConfigDocument, variables: readonly Variable[]): CohortConfig[] {
  const ends = new Set(
    Object.values(document.cohorts).flatMap(({ outcome, followUp }) => [
      outcome,
      ...(followUp?.until ?? []),
      ...(followUp?.lost ?? []),
    ]),
  );
  const covariates = variables
    .filter(
      (variable) =>
        !ends.has(variable.name) && !variable.isElapsed && (!variable.marker || isTally(variable)),
    )
    .map(({ name }) => name);
  return Object.entries(document.cohorts).map(([name, cohort]) => {
    const { followUp, model } = cohort;
    const outcome = variableNamed(variables, cohort.outcome);
    const isBinary =
      outcome &&
      ((followUp && isEvent(outcome)) ||
        levelsOf(outcome)?.length === 2 ||
        isCondition(outcome.formula ?? ""));
    const family = model.family ?? (isBinary ? "logistic" : "linear");
    const horizon = family === "cox" && followUp ? { horizon: (followUp.to - followUp.from) / DAY_MS } : {};
    const listed = cohort.covariates ?? covariates;
    return {
      ...cohort,
      name,
      covariates: cohort.repeat && !listed.includes(ELAPSED) ? [...listed, ELAPSED] : listed,
      model: { ...model, family, ...horizon },
    };
  });
}
