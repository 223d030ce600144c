import type { ForecastColumns } from "../types.js";
import { type GapColumns, type GapPeriod, gapPeriodRules } from "./gap-periods.js";
import { type HeldSpan, updatePeriods } from "./periods.js";
import { type ScorePeriod, scorePeriodRules } from "./score-periods.js";

/** How a group's forecasts and gaps have gone over time. It is plain JSON of bounded size, and outlives the rows. */
export interface ScoreHistory {
  readonly scores: readonly ScorePeriod[];
  /** The names of each period's `gaps`. */
  readonly covariates: readonly string[];
  readonly gaps: readonly GapPeriod[];
}

export const EMPTY_HISTORY: ScoreHistory = { scores: [], covariates: [], gaps: [] };

/** Returns the history with what a window holds now. `scored` is what `validate` is given, and needs its `time`. */
export function updateHistory(
  history: ScoreHistory,
  held: HeldSpan,
  scored: ForecastColumns,
  closed: GapColumns,
): ScoreHistory {
  const places = closed.covariates.map((name) => history.covariates.indexOf(name));
  const gaps = history.gaps.map((period) => ({
    ...period,
    gaps: places.map((at) => period.gaps[at] ?? null),
  }));
  return {
    scores: updatePeriods(history.scores, scored.time!, held, scorePeriodRules(scored)),
    covariates: closed.covariates,
    gaps: updatePeriods(gaps, closed.time, held, gapPeriodRules(closed)),
  };
}
