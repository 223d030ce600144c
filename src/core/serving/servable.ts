import { variableNamed } from "../../config/derivation.js";
import { formatDuration } from "../../config/duration.js";
import type { Config } from "../../config/schema.js";
import type { CohortConfig } from "../../config/sections/cohort-schema.js";
import { isEvent, levelsOf, unitInRow, type Variable } from "../../config/sections/variable-schema.js";
import { DAY_MS } from "../../config/time-units.js";
import { SprimeError } from "../../errors.js";
import { checkCompatible, type InputReader } from "../../model/compatibility.js";
import type { SavedModel, SavedQuestion } from "../../model/saved-model.js";

/** The units that a table's times may be in, from minutes to years, in days. */
const TIME_UNITS = [1 / 1440, 1 / 24, 1, 7, 30.4, 365.25];
const HORIZON_TOLERANCE = 0.05;

/** A cohort, with the variables that its rows are indexed by. */
export interface ServedCohort {
  readonly config: Pick<Config, "variables">;
  readonly cohort: CohortConfig;
}

/** Returns how the model reads the cohort's rows. Throws a `SprimeError` that says why, if it cannot. */
export function checkServable(model: SavedModel, { config, cohort }: ServedCohort): InputReader {
  const { question } = model;
  const named = (name: string): Variable => variableNamed(config.variables, name)!;
  const covariates = cohort.covariates.map(named).map((variable) => {
    const { name, index } = variable;
    return { name, index, unit: unitInRow(variable), levels: levelsOf(variable) };
  });
  const outcome = named(cohort.outcome);
  // A linear model takes an event as the numbers 0 and 1, so it may or may not call its outcome an event.
  const areBothLinear = cohort.model.family === "linear" && question.family === "linear";
  const seeksEvent = areBothLinear
    ? question.event !== null
    : cohort.model.family !== "linear" || isEvent(outcome);
  const readInputs = checkCompatible(model, covariates, { isEvent: seeksEvent, unit: unitInRow(outcome) });
  const mismatch =
    question.cohort === null ? horizonMismatch(question, cohort) : questionMismatch(question, cohort);
  if (mismatch) throw new SprimeError(`The model answers another question: ${mismatch}`);
  return readInputs;
}

/**
 * Describes how the model's outcome and follow-up differ from the cohort's, or returns null. Only a model
 * from a node or a replay records them.
 */
function questionMismatch({ outcome, settings }: SavedQuestion, cohort: CohortConfig): string | null {
  const made = `${outcome}${followUpWords(settings)}`;
  const wanted = `${cohort.outcome}${followUpWords(cohort)}`;
  return made === wanted ? null : `it forecasts ${made}, and the cohort forecasts ${wanted}`;
}

function followUpWords({ followUp, repeat }: { followUp?: unknown; repeat?: unknown }): string {
  const { from, to } = Object(followUp);
  if (!Number.isFinite(from) || !Number.isFinite(to)) return "";
  return ` from ${formatDuration(from)} to ${formatDuration(to)} after ${repeat ? "each moment" : "the episode's time"}`;
}

/** A table does not say what unit its times are in, so a Cox model's horizon must match the follow-up in some unit. */
function horizonMismatch({ horizon }: SavedQuestion, { followUp }: CohortConfig): string | null {
  if (horizon === null || !followUp) return null;
  const spans = [followUp.to - followUp.from, followUp.to];
  const matches = (span: number): boolean =>
    TIME_UNITS.some((days) => Math.abs((horizon * days * DAY_MS) / span - 1) <= HORIZON_TOLERANCE);
  if (spans.some(matches)) return null;
  return `it gives the risk by the horizon ${horizon}, and the cohort's follow-up lasts ${formatDuration(spans[0]!)}`;
}
