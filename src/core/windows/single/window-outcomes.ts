import { DAY_MS } from "../../../config/time-units.js";
import { whyNotFitted } from "../../outcomes/attrition.js";
import { FollowUp } from "../../outcomes/follow-up.js";
import type { PredictionTask } from "../../outcomes/prediction-task.js";
import type { Population } from "../../outputs.js";
import type { WindowOutcomes } from "../fit-window.js";
import { PopulationCount } from "../population-count.js";
import { blankScoredRow, ScoredRows } from "../scored-rows.js";
import type { WindowRow } from "../window-row.js";

/** Pairs the forecasts of the mature rows with their outcomes, including rows that were lost to follow-up. */
export function outcomesOf(rows: readonly WindowRow[], task: PredictionTask): WindowOutcomes {
  const { outcome, subgroups, cohort } = task;
  const forecasted = rows.filter(
    ({ episode }) =>
      !episode.isLate && (typeof episode.forecast === "object" || !Number.isNaN(episode.shadow)),
  );
  const scored = new ScoredRows(forecasted.length, subgroups.length);
  const one = blankScoredRow();
  for (const row of forecasted) {
    if ((row.exclusion && row.exclusion !== "lost") || row.phase !== "mature") continue;
    const { forecast, shadow, patient } = row.episode;
    one.time = row.time + (cohort.followUp?.from ?? 0);
    one.forecast = typeof forecast === "object" ? forecast.value : Number.NaN;
    one.shadow = shadow;
    one.alert = Number(one.forecast >= (cohort.alert?.above ?? Infinity));
    one.observed = row.outcome;
    if (outcome instanceof FollowUp && outcome.isEvent) {
      [one.ending, one.duration] = outcome.survival(row, Infinity);
      one.eventTime = one.time + one.duration * DAY_MS;
      const isLost = outcome.lostAt(row.values) < Infinity;
      if (isLost ? one.duration <= 0 : Number.isNaN(one.observed)) continue;
    } else if (Number.isNaN(one.observed)) continue;
    scored.beginEpisode(patient);
    scored.add(
      one,
      subgroups.map(({ index }) => row.values[index]!),
    );
  }
  let events = 0;
  for (const row of rows) if (!row.exclusion && row.phase === "mature" && row.outcome === 1) events++;
  // With no follow-up, only the outcome shows that a row's covariates have had time to come.
  const closed = rows.filter(
    (row) => !row.exclusion && (cohort.followUp ? row.phase !== "open" : !Number.isNaN(row.outcome)),
  );
  return { events, scored, closed, population: populationOf(rows, task) };
}

function populationOf(rows: readonly WindowRow[], task: PredictionTask): Population {
  const count = new PopulationCount(task);
  for (const row of rows) {
    const isFitted = whyNotFitted(task, row) === null;
    count.add(row.patient, isFitted);
    if (row.exclusion === "where") count.addKeptOut(row.values);
    if (!isFitted || row.phase !== "mature") continue;
    const { forecast, isLate } = row.episode;
    if (forecast === "missed") count.addUnscored("no_model");
    else if (forecast === "preceded") count.addUnscored("outcome_first");
    else if (isLate) count.addUnscored("late");
  }
  return count.result();
}
