import type { RefitRequest } from "../../estimator/types.js";
import { whyNotFitted } from "../outcomes/attrition.js";
import { FollowUp } from "../outcomes/follow-up.js";
import type { Question } from "../outcomes/question.js";
import type { WindowChanges } from "../windows/window.js";
import type { ModelColumns } from "./columns.js";

/** The one place where outcomes go to an estimator. An episode that is not fitted goes without its own. */
export function refitRequest(
  name: string,
  { fresh, entered, removed }: WindowChanges,
  question: Question,
  scale: ModelColumns,
  streamTime: number,
): RefitRequest {
  const { outcome, cohort } = question;
  const { columns } = scale;
  const x = new Float64Array(entered.length * columns.length);
  const y = new Float64Array(entered.length).fill(Number.NaN);
  const durations = cohort.model.family === "cox" ? y.slice() : null;
  for (const [i, episode] of entered.entries()) {
    scale.writeCovariates(episode.values, x, i * columns.length);
    if (whyNotFitted(question, episode)) continue;
    if (durations && outcome instanceof FollowUp)
      [y[i], durations[i]] = outcome.survival(episode, streamTime);
    else y[i] = scale.outcomeTransform.forward(outcome.value(episode));
  }
  const ids = entered.map(({ id }) => id);
  const patients = entered.map(({ patient }) => patient);
  return { window: name, fresh, columns, options: cohort.model, removed, ids, patients, x, y, durations };
}
