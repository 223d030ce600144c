import type { CalibrationBin, Scores } from "../outputs.js";

/** No bin, subgroup or score rests on fewer episodes, so that none gives a patient away. */
export const FEWEST_SCORED = 11;
const MOST_BINS = 10;
const NEWTON_STEPS = 50;
/** Keeps the log odds of a forecast finite. */
const LEAST_RISK = 1e-12;

export interface ScoredForecast {
  readonly forecast: number;
  readonly observed: number;
}

/** `chance` is a linear model's forecast of an event, which need not lie between 0 and 1. */
export type ForecastKind = "risk" | "chance" | "number";

type Scored = readonly ScoredForecast[];

function mean(all: Scored, of: (one: ScoredForecast) => number): number {
  let sum = 0;
  for (const one of all) sum += of(one);
  return sum / all.length;
}

const finite = (value: number): number | null => (Number.isFinite(value) ? value : null);

/** `sorted` is by forecast. Numbers are scored on the scale that `modelled` gives. */
export function scoresOf(sorted: Scored, kind: ForecastKind, modelled: (value: number) => number): Scores {
  const all = sorted.map(({ forecast, observed }) => ({
    forecast: modelled(forecast),
    observed: modelled(observed),
  }));
  const isEvent = kind !== "number";
  const observed = mean(all, (one) => one.observed);
  const error = mean(all, (one) => (one.observed - one.forecast) ** 2);
  return {
    patients: all.length,
    events: isEvent ? Math.round(observed * all.length) : null,
    auc: isEvent ? areaUnderCurve(all) : null,
    brier: isEvent ? error : null,
    calibrationSlope: kind === "risk" ? logisticSlope(all) : linearSlope(all),
    observedOverExpected: isEvent ? finite(observed / mean(all, (one) => one.forecast)) : null,
    r2: kind === "risk" ? null : finite(1 - error / mean(all, (one) => (one.observed - observed) ** 2)),
  };
}

/** Of equal size, as near as can be. */
export function calibrationOf(sorted: Scored): CalibrationBin[] {
  const count = Math.min(MOST_BINS, Math.floor(sorted.length / FEWEST_SCORED));
  const edge = (bin: number): number => Math.floor((bin * sorted.length) / count);
  return Array.from({ length: count }, (_, bin) => {
    const own = sorted.slice(edge(bin), edge(bin + 1));
    return {
      patients: own.length,
      forecast: mean(own, ({ forecast }) => forecast),
      observed: mean(own, ({ observed }) => observed),
    };
  });
}

/** The share of pairs of an event and a non-event that are in order. A tie counts half. */
function areaUnderCurve(sorted: Scored): number | null {
  let [ordered, events, others] = [0, 0, 0];
  for (let start = 0, end = 0; start < sorted.length; start = end) {
    let tiedEvents = 0;
    for (; sorted[end]?.forecast === sorted[start]!.forecast; end++) tiedEvents += sorted[end]!.observed;
    const tiedOthers = end - start - tiedEvents;
    ordered += tiedEvents * (others + tiedOthers / 2);
    events += tiedEvents;
    others += tiedOthers;
  }
  return finite(ordered / (events * others));
}

function linearSlope(sorted: Scored): number | null {
  if (sorted[0]!.forecast === sorted.at(-1)!.forecast) return null;
  const centre = mean(sorted, ({ forecast }) => forecast);
  const covariance = mean(sorted, ({ forecast, observed }) => (forecast - centre) * observed);
  return finite(covariance / mean(sorted, ({ forecast }) => (forecast - centre) ** 2));
}

/** Of a logistic regression on the forecast's log odds. Null where that has no finite answer. */
function logisticSlope(sorted: Scored): number | null {
  const rate = mean(sorted, ({ observed }) => observed);
  if (sorted[0]!.forecast === sorted.at(-1)!.forecast || rate === 0 || rate === 1) return null;
  const logOdds = (risk: number): number =>
    Math.log(Math.max(risk, LEAST_RISK) / Math.max(1 - risk, LEAST_RISK));
  const xs = Float64Array.from(sorted, ({ forecast }) => logOdds(forecast));
  let [intercept, slope] = [logOdds(rate), 0];
  for (let step = 0; step < NEWTON_STEPS; step++) {
    let [g0, g1, h00, h01, h11] = [0, 0, 0, 0, 0];
    for (let i = 0; i < xs.length; i++) {
      const x = xs[i]!;
      const risk = 1 / (1 + Math.exp(-intercept - slope * x));
      const [residual, weight] = [sorted[i]!.observed - risk, risk * (1 - risk)];
      g0 += residual;
      g1 += residual * x;
      h00 += weight;
      h01 += weight * x;
      h11 += weight * x * x;
    }
    const determinant = h00 * h11 - h01 * h01;
    const [d0, d1] = [(h11 * g0 - h01 * g1) / determinant, (h00 * g1 - h01 * g0) / determinant];
    // A long step may overshoot to where the weights vanish.
    const share = Math.min(1, 2 / Math.max(Math.abs(d0 + d1 * xs[xs.length >> 1]!), Math.abs(d1)));
    intercept += share * d0;
    slope += share * d1;
    if (Math.abs(d0) + Math.abs(d1) < 1e-9) return finite(slope);
  }
  return null;
}
