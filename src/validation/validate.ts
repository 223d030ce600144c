import { AlertTimeline } from "./alerts.js";
import { calibrationBins } from "./calibration.js";
import { type ScoredSample, ScoringTable } from "./sample.js";
import { scoresOf } from "./scores.js";
import { thresholdScores } from "./thresholds.js";
import {
  FEWEST_SCORED,
  type ForecastColumns,
  type SubgroupColumn,
  type SubgroupScores,
  type Validation,
} from "./types.js";

const isLargeEnough = (sample: ScoredSample): boolean =>
  sample.distinctPatients(0, sample.size, FEWEST_SCORED) === FEWEST_SCORED;

/** Sets forecasts against what happened. Returns null if they are of fewer than `FEWEST_SCORED` patients. */
export function validate(columns: ForecastColumns): Validation | null {
  const sample = new ScoringTable(columns).sample();
  if (!isLargeEnough(sample)) return null;
  const { kind, time, alerts, subgroups = [] } = columns;
  const isEvent = kind !== "number";
  const timeline = time ? new AlertTimeline(sample, time) : null;
  const scores = alerts && timeline?.scores(alerts);
  return {
    ...scoresOf(sample),
    calibration: sample.isEstimable ? calibrationBins(sample) : [],
    subgroups: subgroups.flatMap((subgroup) => subgroupScores(sample, subgroup)),
    thresholds: isEvent && sample.isEstimable ? thresholdScores(sample, timeline) : [],
    // A forecast of a number can raise an alert, but has no event to foretell.
    alerts: scores
      ? { ...scores, ...(!isEvent && { precision: null, sensitivity: null, leadHours: null }) }
      : null,
  };
}

function subgroupScores(sample: ScoredSample, { variable, levels, level }: SubgroupColumn): SubgroupScores[] {
  const members = levels.map((): number[] => []);
  for (const row of sample.rows) members[level[row]!]?.push(row);
  return members.flatMap((rows, at) => {
    const own = sample.subset(Uint32Array.from(rows));
    return isLargeEnough(own) ? { variable, level: levels[at]!, ...scoresOf(own) } : [];
  });
}
