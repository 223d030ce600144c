import { LIMITS } from "../../limits.js";
import type { Problem } from "../problem.js";
import type { Config } from "../schema.js";
import { isDerived } from "../sections/variable-schema.js";
import { hasEncounters } from "../spans.js";
import { variableKey } from "../variable-key.js";
import { checkCohort } from "./cohorts.js";
import { checkRepeat } from "./forecasts.js";
import { checkLeaks } from "./leaks.js";
import { checkName, repeats } from "./names.js";
import { checkFormula, checkVariable } from "./variables.js";

/** Checks what the schema cannot: that different keys of the configuration agree with one another. */
export function* crossCheck(config: Config): Generator<Problem> {
  const { variables, cohorts } = config;
  if (variables.length > LIMITS.variables) {
    yield { path: ["variables"], message: `expected at most ${LIMITS.variables} variables` };
    return;
  }
  if (cohorts.length === 0) yield { path: ["cohorts"], message: "expected at least one cohort" };
  yield* checkSources(config);
  yield* checkNames(config);
  yield* checkEpisodes(config);
  for (const variable of variables) yield* checkVariable(variable);
  const ofFormulas = variables.flatMap((variable) => [...checkFormula(config, variable)]);
  yield* ofFormulas;
  for (const cohort of cohorts) {
    yield* checkCohort(config, cohort);
    if (ofFormulas.length > 0) continue;
    yield* checkRepeat(config, cohort);
    yield* checkLeaks(config, cohort);
  }
}

function* checkSources({ name, sources }: Config): Generator<Problem> {
  for (const index of repeats(sources.map(({ topic }) => topic))) {
    yield { path: ["sources", index, "topic"], message: "expected each topic once" };
  }
  for (const [index, { topic, timeless, format, fields, stays, noTime }] of sources.entries()) {
    if (
      /^\.(facts|state|coefficients|imputed|dead-letters|models|forecasts|risk-assessments)$/.test(
        topic.replace(name, ""),
      )
    ) {
      yield { path: ["sources", index, "topic"], message: "expected a topic other than the node's own" };
    }
    const path = ["sources", index, "timeless"];
    if (timeless && format !== "record") yield { path, message: "expected it only on a `record` source" };
    if (timeless && fields.encounter !== undefined)
      yield { path, message: "expected no encounter, as a timeless source's values belong to every episode" };
    if (noTime !== undefined && format !== "result")
      yield { path: ["sources", index, "noTime"], message: "expected it only on a `result` source" };
    if (fields.class !== undefined && (format !== "record" || stays === undefined)) {
      const message = "expected it only on a `record` source that lists `stays`";
      yield { path: ["sources", index, "fields", "class"], message };
    }
    if (stays !== undefined && (format === "result" || (format === "record" && fields.class === undefined))) {
      const message =
        "expected it only for FHIR, HL7 or OMOP, or on a `record` source that maps fields.class";
      yield { path: ["sources", index, "stays"], message };
    }
  }
}

function* checkNames({ variables }: Config): Generator<Problem> {
  const read = variables.filter(({ index, reads, isElapsed }) => index === reads && !isElapsed);
  for (const index of repeats(read.map(({ declaredAs }) => variableKey(declaredAs)))) {
    const path = ["variables", read[index]!.declaredAs];
    yield { path, message: "its stored key is taken; expected another name" };
  }
  for (const index of repeats(variables.map(({ name }) => name))) {
    const { name, declaredAs, isElapsed } = variables[index]!;
    const message = isElapsed
      ? `expected another name, since a cohort with repeat has its own covariate ${name}`
      : `expected one variable named ${name}, and there are two`;
    yield { path: ["variables", declaredAs], message };
  }
}

function* checkEpisodes(config: Config): Generator<Problem> {
  const { anchor, episodes } = config;
  const variable = anchor === undefined ? undefined : yield* checkName(config, anchor, ["anchor"]);
  if (variable?.formula !== undefined)
    yield { path: ["anchor"], message: "expected a variable that has a time, and a formula has none" };
  else if (variable && isDerived(variable))
    yield {
      path: ["anchor"],
      message: "expected a variable that a source gives, and not one that is worked out within an episode",
    };
  if (episodes && (anchor !== undefined || hasEncounters(config))) {
    const other = anchor === undefined ? "a source's encounter" : "anchor";
    yield { path: ["episodes"], message: `expected either episodes or ${other}, as each starts episodes` };
  }
}
