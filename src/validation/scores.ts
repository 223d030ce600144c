import { observedOverExpected } from "./calibration.js";
import { linearLine, logisticLine, weightedMean } from "./calibration-line.js";
import { sumOf } from "./columns.js";
import { areaUnderCurve, concordanceOf } from "./discrimination.js";
import {
  clusteredError,
  type IntervalScale,
  intervalOf,
  LOG_SCALE,
  LOGIT_SCALE,
  PLAIN_SCALE,
} from "./intervals.js";
import { type InfluencedScore, type ScoredSample, slotsFor } from "./sample.js";
import type { ScoreInterval, Scores } from "./types.js";

export const finite = (value: number): number | null => (Number.isFinite(value) ? value : null);

export function scoresOf(sample: ScoredSample): Scores {
  const { columns, weights, isEstimable } = sample;
  const { kind, followUp, modelled } = columns;
  const isEvent = kind !== "number";
  const onScale = (values: Float64Array): Float64Array =>
    modelled && !isEvent ? values.map((value) => modelled(value)) : values;
  const [forecast, observed] = [onScale(sample.forecast), onScale(sample.observed)];
  const distinctPatients = sample.distinctPatients();
  const { episodes, events } = countEpisodes(sample);

  const auc = isEvent && isEstimable ? areaUnderCurve(sample) : null;
  const ratio = isEvent && isEstimable ? observedOverExpected(sample) : null;
  const fitLine = kind === "risk" ? logisticLine : linearLine;
  const slope = isEstimable ? fitLine(sample, forecast, observed) : null;
  const error = isEstimable ? meanSquare(observed, (i) => forecast[i]!, weights) : Number.NaN;
  const mean = weightedMean(observed, weights);
  const interval = (score: InfluencedScore | null, scale: IntervalScale): ScoreInterval | null =>
    score &&
    intervalOf(score.value, clusteredError(sample.byPatient(score.influence), distinctPatients), scale);
  return {
    patients: episodes,
    distinctPatients,
    rows: sample.size,
    events: isEvent ? events : null,
    auc: auc?.value ?? null,
    concordance: followUp?.concordance ? concordanceOf(sample, followUp) : null,
    brier: isEvent ? finite(error) : null,
    calibrationSlope: slope?.value ?? null,
    observedOverExpected: ratio?.value ?? null,
    r2: kind === "risk" ? null : finite(1 - error / meanSquare(observed, () => mean, weights)),
    intervals: {
      auc: interval(auc, LOGIT_SCALE),
      calibrationSlope: interval(slope, PLAIN_SCALE),
      observedOverExpected: interval(ratio, LOG_SCALE),
    },
  };
}

function meanSquare(observed: Float64Array, expected: (i: number) => number, weights: Float64Array): number {
  let [sum, total] = [0, 0];
  for (let i = 0; i < observed.length; i++) {
    sum += weights[i]! * (observed[i]! - expected(i)) ** 2;
    total += weights[i]!;
  }
  return sum / total;
}

function countEpisodes({ table, rows, observed, size }: ScoredSample): { episodes: number; events: number } {
  const { episode } = table.columns;
  if (!episode) return { episodes: size, events: sumOf(observed) };
  const isInSample = new Uint8Array(episode.length);
  for (let i = 0; i < size; i++) isInSample[rows[i]!] = 1;
  const slots = slotsFor(episode);
  const [isSeen, hadEvent] = [new Uint8Array(slots), new Uint8Array(slots)];
  for (let row = 0; row < episode.length; row++) {
    if (!isInSample[row]) continue;
    isSeen[episode[row]!] = 1;
    if (table.outcomes[row] === 1) hadEvent[episode[row]!] = 1;
  }
  return { episodes: sumOf(isSeen), events: sumOf(hadEvent) };
}
