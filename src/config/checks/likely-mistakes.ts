import { variableNamed, withFormulaInputs } from "../derivation.js";
import { formatDuration } from "../duration.js";
import type { Problem } from "../problem.js";
import type { Config } from "../schema.js";
import type { CohortConfig } from "../sections/cohort-schema.js";
import { isEvent } from "../sections/variable-schema.js";
import { maturity } from "../spans.js";
import { DAY_MS } from "../time-units.js";
import { leakWarnings } from "./leaks.js";
import { inCohort } from "./names.js";

const MINUTE_MS = 60_000;
/** A duration of fewer minutes than this may have been meant as months. */
const MOST_MONTHS = 60;

/** Finds settings that are valid, but likely to give a model other than the one that the user meant. */
export function* likelyMistakes(config: Config): Generator<Problem> {
  for (const cohort of config.cohorts) {
    for (const message of cohortMistakes(config, cohort)) yield { path: inCohort(cohort), message };
    yield* leakWarnings(config, cohort);
    yield* closingMistakes(config, cohort);
    const { window, followUp } = cohort;
    yield* minutesMeantAsMonths(
      inCohort(cohort, "window", "size"),
      window.type === "cumulative" ? 0 : window.size,
    );
    if (!cohort.repeat) yield* minutesMeantAsMonths(inCohort(cohort, "followUp", "to"), followUp?.to);
  }
  yield* minutesMeantAsMonths(["episodes"], config.episodes?.gap ?? config.episodes?.every);
  const hasNoPast = config.anchor === undefined && !config.episodes;
  for (const { declaredAs, during, scope } of config.variables) {
    if (!during || during[1] > 0 || !hasNoPast || scope === "patient") continue;
    const message =
      "with no anchor, none of an episode's own facts comes before its time, so it may stay empty";
    yield { path: ["variables", declaredAs], message };
  }
}

function* closingMistakes({ variables }: Config, cohort: CohortConfig): Generator<Problem> {
  const { name, followUp, repeat, covariates, serve } = cohort;
  if (!followUp && serve !== "latest")
    yield { path: inCohort(cohort, "serve"), message: "without followUp the cohort publishes no forecasts" };
  for (const { declaredAs, recent, take, delay = 0, during } of withFormulaInputs(variables, covariates)) {
    const path = ["variables", declaredAs];
    const close = repeat?.for ?? followUp?.from ?? 0;
    const reach = Math.min(recent ?? Infinity, close > 0 || during ? close - (during?.[0] ?? 0) : Infinity);
    if (!followUp && (recent !== undefined || take === "since")) {
      yield {
        path,
        message: `the rows of cohort ${name} never close, so it counts back from each episode's last fact`,
      };
    } else if (followUp && delay > 0 && delay >= reach && (close > 0 || recent || during![1] <= 0)) {
      yield {
        path,
        message: `after a delay of ${formatDuration(delay)}, its values come too late for the rows of cohort ${name}`,
      };
    }
  }
}

function* minutesMeantAsMonths(path: Problem["path"], ms = 0): Generator<Problem> {
  const minutes = ms / MINUTE_MS;
  if (!Number.isInteger(minutes) || minutes < 1 || minutes >= MOST_MONTHS) return;
  yield { path, message: `${minutes}m is ${minutes} minutes. For months, write ${30 * minutes}d` };
}

function* cohortMistakes(config: Config, cohort: CohortConfig): Generator<string> {
  const { window, covariates, minPatients, model, followUp } = cohort;
  const outcome = variableNamed(config.variables, cohort.outcome)!;
  const dueMs = outcome.during?.[1] ?? 0;
  const due = `the outcome may come up to ${formatDuration(dueMs)} after the patient's time`;
  if (window.type === "sliding" && window.size <= dueMs) {
    yield `the window of ${formatDuration(window.size)} is too short: ${due}`;
  }
  if (window.type === "tumbling" && window.grace < dueMs) {
    yield `the grace of ${formatDuration(window.grace)} is too short: ${due}`;
  }
  if (model.penalty === "none" && minPatients <= covariates.length + 1) {
    yield `least squares on ${covariates.length} covariates needs more patients than minPatients, ${minPatients}`;
  }
  if (!followUp && isEvent(outcome)) {
    yield `${outcome.name} is an event, and without followUp nothing says how long to wait for it. The newest episodes would bias the fit`;
  }
  if (maturity(cohort) > 20 * 365 * DAY_MS) {
    yield `no episode is mature until ${formatDuration(maturity(cohort))} after its time`;
  }
  const seeksAnchor = cohort.outcome === config.anchor && !isEvent(outcome);
  if (followUp && seeksAnchor) yield "the anchor is no marker, so only its first value starts an episode";
  if (followUp && config.sources.every(({ timeless }) => timeless)) {
    yield "every source is timeless, so stream time never moves and no episode can mature";
  }
}
