import { levelsOf, type Variable } from "../../config/sections/variable-schema.js";
import { TRANSFORMS } from "../../model/transforms.js";
import type { PredictionTask } from "../outcomes/prediction-task.js";
import type { VariableStatus } from "../outputs.js";
import type { EpisodeCounts } from "./fit-window.js";
import type { WindowRow } from "./window-row.js";

/** The fewest patients for a statistic. Fewer would give noise, and could reveal a patient's value. */
const FEWEST = 30;
const MOST_RECENT = 200;
const MOST_EARLIER = 2000;

/**
 * Compares each covariate between the newest patients and those before them, since a broken feed shows first
 * in the newest.
 */
export function variableStatuses(
  task: PredictionTask,
  rows: readonly WindowRow[],
  { mature, attrition }: EpisodeCounts,
  streamTime: number,
): VariableStatus[] {
  const episodes = rows.filter(({ exclusion }) => !exclusion).sort((a, b) => a.time - b.time);
  if (episodes.length === 0) return [];
  const missing = gapCounts(episodes, task.covariateIndexes);
  const covariates = task.covariates.map((variable, j) => {
    const measuredBy =
      streamTime - Math.max(variable.during?.[1] ?? task.closings.get(variable.name) ?? 0, 0);
    const end = episodes.findLastIndex(({ time }) => time <= measuredBy) + 1;
    const start = end - Math.min(MOST_RECENT, Math.floor(end / 4));
    const recent = observed(variable, episodes.slice(start, end));
    const earlier = observed(variable, episodes.slice(Math.max(0, start - MOST_EARLIER), start));
    return {
      name: variable.name,
      missingRate: missing[j]! / episodes.length,
      recentMissingRate: end - start < FEWEST ? null : 1 - recent.length / (end - start),
      recentShift: levelsOf(variable) ? null : shift(recent, earlier),
    };
  });
  const missingRate =
    (attrition.find(({ reason }) => reason === "no_outcome")?.episodes ?? 0) / Math.max(mature, 1);
  return [
    ...covariates,
    { name: task.outcomeVariable.name, missingRate, recentMissingRate: null, recentShift: null },
  ];
}

function gapCounts(rows: readonly WindowRow[], indexes: Int32Array): Int32Array {
  const counts = new Int32Array(indexes.length);
  for (const { values } of rows) {
    for (let j = 0; j < indexes.length; j++) if (Number.isNaN(values[indexes[j]!])) counts[j]!++;
  }
  return counts;
}

function observed({ index, transform }: Variable, episodes: readonly WindowRow[]): number[] {
  const { forward } = TRANSFORMS[transform];
  return episodes.map(({ values }) => forward(values[index]!)).filter(Number.isFinite);
}

function mean(values: readonly number[]): number {
  return values.reduce((sum, value) => sum + value, 0) / values.length;
}

function shift(recent: readonly number[], earlier: readonly number[]): number | null {
  if (recent.length < FEWEST || earlier.length < FEWEST) return null;
  const centre = mean(earlier);
  const spread = Math.sqrt(mean(earlier.map((value) => (value - centre) ** 2)));
  return spread > 1e-9 * Math.abs(centre) ? (mean(recent) - centre) / spread : null;
}
