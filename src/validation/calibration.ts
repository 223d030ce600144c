import { weightedMean } from "./calibration-line.js";
import { endOfTies, sumOf } from "./columns.js";
import type { InfluencedScore, ScoredSample } from "./sample.js";
import { type CalibrationBin, FEWEST_SCORED } from "./types.js";

const MOST_BINS = 10;

const meanOf = (values: Float64Array): number => sumOf(values) / values.length;

/** The observed risk, which allows for censoring, over the mean forecast of all rows. */
export function observedOverExpected(sample: ScoredSample): InfluencedScore | null {
  const { forecast, observed, weights, size } = sample;
  const [risk, expected] = [weightedMean(observed, weights), meanOf(forecast)];
  const value = risk / expected;
  if (!Number.isFinite(value)) return null;
  const influence = new Float64Array(size);
  for (let i = 0; i < size; i++) influence[i] = weights[i]! * (observed[i]! - risk);
  sample.withCensoring(influence);
  for (let i = 0; i < size; i++) {
    influence[i] = (influence[i]! - value * (forecast[i]! - expected)) / (size * expected);
  }
  return { value, influence };
}

/** Bins of about equal size. Equal forecasts share a bin, and a bin of too few patients joins its neighbour. */
export function calibrationBins(sample: ScoredSample): CalibrationBin[] {
  const { forecast, size } = sample;
  const count = Math.min(MOST_BINS, Math.floor(size / FEWEST_SCORED));
  const isEnough = (start: number, end: number): boolean =>
    sample.distinctPatients(start, end, FEWEST_SCORED) === FEWEST_SCORED;
  const edges = [0];
  for (let bin = 1; bin < count; bin++) {
    const edge = endOfTies(forecast, Math.floor((bin * size) / count) - 1);
    if (isEnough(edges.at(-1)!, edge) && isEnough(edge, size)) edges.push(edge);
  }
  return edges.map((start, bin) => {
    const end = edges[bin + 1] ?? size;
    const risks = forecast.subarray(start, end);
    return { patients: risks.length, forecast: meanOf(risks), observed: observedIn(sample, start, end) };
  });
}

/** Censoring may differ from bin to bin, so each bin gets its own Aalen–Johansen estimate. */
function observedIn(sample: ScoredSample, start: number, end: number): number {
  if (!sample.table.lost) return meanOf(sample.observed.subarray(start, end));
  const { observed, weights } = sample.subset(sample.rows.subarray(start, end));
  return meanOf(observed.map((outcome, i) => outcome * weights[i]!));
}
