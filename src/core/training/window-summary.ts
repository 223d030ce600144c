import { levelsOf } from "../../config/sections/variable-schema.js";
import { DAY_MS } from "../../config/time-units.js";
import type { FitSummary } from "../../estimator/types.js";
import type { ScoreHistory } from "../../validation/history/score-history.js";
import type { ForecastColumns } from "../../validation/types.js";
import { validate } from "../../validation/validate.js";
import type { PredictionTask } from "../outcomes/prediction-task.js";
import type { CoefficientUpdate, Population } from "../outputs.js";
import type { WindowBounds } from "../windows/bounds.js";
import type { FitWindow } from "../windows/fit-window.js";
import type { ScoredRows } from "../windows/scored-rows.js";
import type { ModelColumns } from "./columns.js";
import { historyWith } from "./window-history.js";

type UpdateCounts = Pick<CoefficientUpdate, "patients" | "withOutcome" | "events" | "rows">;

/**
 * The fields of an update that describe the window and not the model. Counts that are absent come from the
 * estimator.
 */
export type WindowSummary = Partial<UpdateCounts> &
  Pick<CoefficientUpdate, "events" | "pending" | "attrition" | "validation" | "shadowValidation">;

/** The data about a group that the report shows and coefficient updates do not carry. */
export interface GroupRecord {
  readonly population: Population;
  readonly history: ScoreHistory;
}

/** `bounds` are the times between which the window holds every row, and `history` is the group's so far. */
export function summaryOf(
  window: FitWindow,
  bounds: WindowBounds,
  history: ScoreHistory,
  { task, scale }: { readonly task: PredictionTask; readonly scale: ModelColumns },
): { summary: WindowSummary; record: GroupRecord } {
  const { events, scored, closed, population } = window.outcomes();
  const forecasts = columnsOf(scored, "forecast", task, scale);
  const { patients, withOutcome, mature, rows, attrition } = window.counts();
  const summary = {
    // A repeated cohort's estimator holds only a sample of the rows, and knows nothing of episodes.
    ...(task.cohort.repeat && { patients, withOutcome, rows }),
    events: task.outcome.isEvent ? events : null,
    pending: patients - mature,
    attrition,
    validation: validate(forecasts),
    shadowValidation: validate(columnsOf(scored, "shadow", task, scale)),
  };
  return {
    summary,
    record: { population, history: historyWith(history, bounds, { scored: forecasts, closed }, task) },
  };
}

export function countsOf(fit: FitSummary, summary: WindowSummary): UpdateCounts {
  const { patients = fit.patients, withOutcome = fit.withOutcome, rows } = summary;
  const events = rows === undefined ? (fit.events ?? summary.events) : summary.events;
  return { patients, withOutcome, events, rows: rows ?? patients };
}

/** The rows that have a forecast of the kind `which`, in the columns that validation takes. */
function columnsOf(
  scored: ScoredRows,
  which: "forecast" | "shadow",
  { cohort, outcome, subgroups }: PredictionTask,
  { outcomeTransform }: ModelColumns,
): ForecastColumns {
  const { followUp, alert, model, repeat } = cohort;
  const select = selector(scored.column(which));
  const column = (name: Parameters<ScoredRows["column"]>[0]): Float64Array => select(scored.column(name));
  const horizon = followUp && outcome.isEvent ? (followUp.to - followUp.from) / DAY_MS : null;
  const isAlerting = alert && followUp && which === "forecast";
  return {
    kind: model.family !== "linear" ? "risk" : outcome.isEvent ? "chance" : "number",
    forecast: column(which),
    observed: column("observed"),
    patient: column("patient"),
    episode: repeat && column("episode"),
    time: column("time"),
    followUp:
      horizon === null
        ? undefined
        : {
            duration: column("duration"),
            ending: column("ending"),
            horizon,
            concordance: model.family === "cox",
          },
    alerts: isAlerting ? { ...alert, raised: column("alert"), eventTime: column("eventTime") } : undefined,
    modelled: outcomeTransform.forward,
    subgroups: subgroups.map((variable, j) => ({
      variable: variable.name,
      levels: levelsOf(variable) ?? ["0", "1"],
      level: select(scored.level(j)),
    })),
  };
}

/** Returns a function that keeps a column's values in the rows where `forecasts` has a number. */
function selector(forecasts: Float64Array): (column: Float64Array) => Float64Array {
  const kept = new Int32Array(forecasts.length);
  let count = 0;
  for (let at = 0; at < forecasts.length; at++) if (!Number.isNaN(forecasts[at])) kept[count++] = at;
  if (count === forecasts.length) return (column) => column;
  return (column) => {
    const selected = new Float64Array(count);
    for (let i = 0; i < count; i++) selected[i] = column[kept[i]!]!;
    return selected;
  };
}
