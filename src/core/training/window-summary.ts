import { levelsOf } from "../../config/variable-schema.js";
import { attritionOf } from "../outcomes/attrition.js";
import type { Question } from "../outcomes/question.js";
import type { CoefficientUpdate, Scores, Validation } from "../outputs.js";
import type { Window } from "../windows/window.js";
import type { ModelColumns } from "./columns.js";
import { calibrationOf, FEWEST_SCORED, type ScoredForecast, scoresOf } from "./scores.js";

/** What an update says of its window, beside the model. */
export type WindowSummary = Pick<CoefficientUpdate, "events" | "pending" | "attrition" | "validation">;

interface Scorable extends ScoredForecast {
  readonly row: readonly number[];
  readonly digest: number;
}

export function summaryOf(window: Window, question: Question, scale: ModelColumns): WindowSummary {
  const { outcome } = question;
  const scored: Scorable[] = [];
  let events = 0;
  for (const episode of window.episodes.all()) {
    if (episode.exclusion || episode.phase !== "mature") continue;
    const { forecast, values: row, digest } = episode;
    const observed = outcome.value(episode);
    if (observed === 1) events++;
    if (typeof forecast === "object" && !episode.isLate && !Number.isNaN(observed))
      scored.push({ forecast: forecast.value, observed, row, digest });
  }
  return {
    events: outcome.isEvent ? events : null,
    pending: window.patients - window.mature,
    attrition: attritionOf(window.attrition),
    validation: scored.length < FEWEST_SCORED ? null : validationOf(scored, question, scale),
  };
}

function validationOf(
  scored: Scorable[],
  question: Question,
  { outcomeTransform }: ModelColumns,
): Validation {
  const { cohort, outcome, subgroups } = question;
  const kind = cohort.model.family !== "linear" ? "risk" : outcome.isEvent ? "chance" : "number";
  const score = (some: readonly Scorable[]): Scores => scoresOf(some, kind, outcomeTransform.forward);
  // Ties are put in one order, so that the bins owe nothing to the order of arrival.
  scored.sort((a, b) => a.forecast - b.forecast || a.digest - b.digest);
  return {
    ...score(scored),
    calibration: calibrationOf(scored),
    subgroups: subgroups.flatMap((variable) =>
      (levelsOf(variable) ?? ["0", "1"]).flatMap((level, value) => {
        const own = scored.filter(({ row }) => row[variable.index] === value);
        return own.length < FEWEST_SCORED ? [] : { variable: variable.name, level, ...score(own) };
      }),
    ),
  };
}
