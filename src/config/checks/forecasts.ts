import { LIMITS } from "../../limits.js";
import { variableNamed, withFormulaInputs } from "../derivation.js";
import { formatDuration } from "../duration.js";
import type { Problem } from "../problem.js";
import type { Config } from "../schema.js";
import type { CohortConfig } from "../sections/cohort-schema.js";
import { ELAPSED, isEvent, levelsOf } from "../sections/variable-schema.js";
import { checkName, inCohort } from "./names.js";

export function* checkRepeat({ variables }: Config, cohort: CohortConfig): Generator<Problem> {
  const { repeat, followUp, model, covariates, where, outcome } = cohort;
  if (variableNamed(variables, outcome)?.isElapsed)
    yield { path: inCohort(cohort, "outcome"), message: `expected a variable other than ${ELAPSED}` };
  if (!repeat) {
    if (
      withFormulaInputs(variables, [...covariates, ...Object.keys(where)]).some(({ isElapsed }) => isElapsed)
    ) {
      const message = `expected no use of ${ELAPSED}, which only a cohort with repeat has`;
      yield { path: inCohort(cohort, "covariates"), message };
    }
    return;
  }
  const path = inCohort(cohort, "repeat");
  const rows = Math.floor(repeat.for / repeat.every);
  if (!followUp) yield { path, message: "expected followUp beside it, which says what each row forecasts" };
  if (rows < 1)
    yield { path: [...path, "for"], message: `expected at least every, ${formatDuration(repeat.every)}` };
  if (rows > LIMITS.rowsPerEpisode) {
    const message = `it makes ${rows} rows an episode, and the limit is ${LIMITS.rowsPerEpisode}; expected a longer every or a shorter for`;
    yield { path, message };
  }
  if (model.family === "cox")
    yield {
      path: inCohort(cohort, "model", "family"),
      message: "expected logistic or linear in a cohort with repeat",
    };
}

/** Checks `alert` and `fhir`, the keys that say what is done with forecasts. */
export function* checkForecasts(cohort: CohortConfig): Generator<Problem> {
  const { followUp, alert, fhir, model } = cohort;
  const isRisk = model.family !== "linear";
  for (const key of ["alert", "fhir"] as const) {
    if (cohort[key] && !followUp)
      yield {
        path: inCohort(cohort, key),
        message: "expected followUp beside it, as only then are forecasts published",
      };
  }
  if (alert && isRisk && !(alert.above >= 0 && alert.above <= 1))
    yield {
      path: inCohort(cohort, "alert", "above"),
      message: "expected a risk from 0 to 1, such as 0.03 for 3%",
    };
  if (fhir === "alerts" && !alert)
    yield { path: inCohort(cohort, "fhir"), message: "expected alert beside it, or `all`" };
  if (fhir && followUp && !isRisk)
    yield {
      path: inCohort(cohort, "fhir"),
      message: "expected a logistic or Cox model, since a RiskAssessment holds a risk",
    };
}

export function* checkCurves(config: Config, cohort: CohortConfig): Generator<Problem> {
  const { curves } = cohort.model;
  for (const [index, name] of (typeof curves === "object" ? curves : []).entries()) {
    const path = inCohort(cohort, "model", "curves", index);
    const variable = yield* checkName(config, name, path);
    if (!variable) continue;
    if (!cohort.covariates.includes(name))
      yield { path, message: `expected one of the cohort's covariates, and ${name} is not` };
    else if (levelsOf(variable) || isEvent(variable))
      yield { path, message: `expected a numeric covariate, and ${name} is not` };
  }
}
