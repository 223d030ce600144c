import { levelsOf } from "../../config/variable-schema.js";
import type { Validation } from "../../validation/types.js";
import { validate } from "../../validation/validate.js";
import { attritionOf } from "../outcomes/attrition.js";
import type { Question } from "../outcomes/question.js";
import type { CoefficientUpdate } from "../outputs.js";
import type { Window } from "../windows/window.js";
import type { ModelColumns } from "./columns.js";

/** What an update says of its window, beside the model. */
export type WindowSummary = Pick<CoefficientUpdate, "events" | "pending" | "attrition" | "validation">;

interface Scorable {
  readonly forecast: number;
  readonly observed: number;
  readonly row: readonly number[];
  readonly patient: string;
}

export function summaryOf(window: Window, question: Question, scale: ModelColumns): WindowSummary {
  const { outcome } = question;
  const scored: Scorable[] = [];
  let events = 0;
  for (const episode of window.episodes.all()) {
    if (episode.exclusion || episode.phase !== "mature") continue;
    const { forecast, values: row, patient } = episode;
    const observed = outcome.value(episode);
    if (observed === 1) events++;
    if (typeof forecast === "object" && !episode.isLate && !Number.isNaN(observed))
      scored.push({ forecast: forecast.value, observed, row, patient });
  }
  return {
    events: outcome.isEvent ? events : null,
    pending: window.patients - window.mature,
    attrition: attritionOf(window.attrition),
    validation: validationOf(scored, question, scale),
  };
}

function validationOf(
  scored: Scorable[],
  question: Question,
  { outcomeTransform }: ModelColumns,
): Validation | null {
  const { cohort, outcome, subgroups } = question;
  const kind = cohort.model.family !== "linear" ? "risk" : outcome.isEvent ? "chance" : "number";
  const numbers = new Map(scored.map(({ patient }, i) => [patient, i]));
  return validate({
    kind,
    forecast: Float64Array.from(scored, ({ forecast }) => forecast),
    observed: scored.map(({ observed }) => observed),
    patient: scored.map(({ patient }) => numbers.get(patient)!),
    modelled: outcomeTransform.forward,
    subgroups: subgroups.map((variable) => ({
      variable: variable.name,
      levels: levelsOf(variable) ?? ["0", "1"],
      level: scored.map(({ row }) => row[variable.index]!),
    })),
  });
}
