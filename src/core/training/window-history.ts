import type { ScoreHistory } from "../../validation/history/score-history.js";
import { updateHistory } from "../../validation/history/score-history.js";
import type { ForecastColumns } from "../../validation/types.js";
import type { PredictionTask } from "../outcomes/prediction-task.js";
import type { WindowBounds } from "../windows/bounds.js";
import type { WindowRow } from "../windows/window-row.js";

/**
 * The group's score history, updated with a window's current rows. Rows fall into its periods by the time of
 * their forecast.
 */
export function historyWith(
  history: ScoreHistory,
  { windowStart, windowEnd }: WindowBounds,
  { scored, closed }: { readonly scored: ForecastColumns; readonly closed: readonly WindowRow[] },
  { cohort, covariateIndexes }: PredictionTask,
): ScoreHistory {
  // A row of a repeated cohort has its moment as its time already.
  const delay = cohort.repeat ? 0 : (cohort.followUp?.from ?? 0);
  const held = {
    from: windowStart + delay,
    to: cohort.window.type === "tumbling" ? windowEnd + delay : Infinity,
  };
  return updateHistory(history, held, scored, {
    covariates: cohort.covariates,
    time: Float64Array.from(closed, ({ time }) => time + delay),
    patientOf: (row) => closed[row]!.patient,
    countGaps: (row, counts) => {
      const { values } = closed[row]!;
      for (let k = 0; k < counts.length; k++) if (Number.isNaN(values[covariateIndexes[k]!])) counts[k]!++;
    },
  });
}
