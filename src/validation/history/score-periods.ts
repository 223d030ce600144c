import { observedOverExpected } from "../calibration.js";
import { weightedMean } from "../calibration-line.js";
import { gather, sumOf } from "../columns.js";
import { areaUnderCurve } from "../discrimination.js";
import { clusteredError } from "../intervals.js";
import { type InfluencedScore, type ScoredSample, ScoringTable } from "../sample.js";
import { FEWEST_SCORED, type ForecastColumns } from "../types.js";
import { episodeOverlap } from "./overlap.js";
import { joinedSpan, type Period, type PeriodRules } from "./periods.js";

/**
 * The fewest patients in a period of a numeric outcome. Its mean error needs more than `FEWEST_SCORED` to be
 * near to normal.
 */
const FEWEST_NUMBERS = 30;
const DIGITS = 6;

/** A score of one period. Those of several periods are averaged by their weights. */
export interface PeriodScore {
  readonly value: number;
  readonly variance: number;
  readonly weight: number;
}

/** The forecasts of one period, scored apart from all others. */
export interface ScorePeriod extends Period {
  /** Rows that had the event. It is 0 for a number. */
  readonly eventRows: number;
  /** The AUC, or for a number the mean absolute error on its modelled scale. */
  readonly accuracy: PeriodScore;
  /** Observed over expected. Null for a number. */
  readonly ratio: PeriodScore | null;
  /** The event rate or mean outcome, and the mean forecast. */
  readonly observed: number;
  readonly expected: number;
}

const rounded = (value: number): number => Number(value.toPrecision(DIGITS));

export function joinScores(first: PeriodScore, second: PeriodScore): PeriodScore {
  const weight = first.weight + second.weight;
  const [a, b] = [first.weight / weight, second.weight / weight];
  return {
    value: rounded(a * first.value + b * second.value),
    variance: rounded(a * a * first.variance + b * b * second.variance),
    weight: rounded(weight),
  };
}

export function joinScorePeriods(first: ScorePeriod, second: ScorePeriod): ScorePeriod {
  const span = joinedSpan(first, second);
  const mean = (of: "observed" | "expected"): number =>
    rounded((first[of] * first.rows + second[of] * second.rows) / span.rows);
  return {
    ...span,
    eventRows: first.eventRows + second.eventRows,
    accuracy: joinScores(first.accuracy, second.accuracy),
    ratio: first.ratio && second.ratio && joinScores(first.ratio, second.ratio),
    observed: mean("observed"),
    expected: mean("expected"),
  };
}

/**
 * For an event outcome, a period holds at least `FEWEST_SCORED` patients with the event, and as many without.
 */
export function scorePeriodRules(columns: ForecastColumns): PeriodRules<ScorePeriod> {
  const { kind } = columns;
  const table = new ScoringTable(columns);
  const { outcomes, patient, lost } = table;
  const overlapOf = episodeOverlap(table);
  const eventsIn = (rows: Uint32Array): number => (kind === "number" ? 0 : sumOf(gather(outcomes, rows)));
  return {
    counter: () => {
      const [without, withEvent] = [new Set<number>(), new Set<number>()];
      return (row) => {
        if (kind === "number") return without.add(patient[row]!).size >= FEWEST_NUMBERS;
        const seen = outcomes[row] ? withEvent : without;
        if (seen.size < FEWEST_SCORED && !lost?.[row]) seen.add(patient[row]!);
        return Math.min(without.size, withEvent.size) >= FEWEST_SCORED;
      };
    },
    summarise: (period, rows) => ({
      ...period,
      eventRows: eventsIn(rows),
      ...scoresOfPeriod(table.sample(rows), overlapOf),
    }),
    refresh: (period, rows) => (period.eventRows === eventsIn(rows) ? period : null),
    join: joinScorePeriods,
  };
}

function scoresOfPeriod(
  sample: ScoredSample,
  overlapOf: (rows: Uint32Array) => Float64Array,
): Omit<ScorePeriod, keyof Period | "eventRows"> {
  const { size } = sample;
  const patients = sample.distinctPatients();
  const observed = weightedMean(sample.observed, sample.weights);
  const expected = sumOf(sample.forecast) / size;
  const overlap = overlapOf(sample.rows);
  const summarised = ({ value, influence }: InfluencedScore, weight: number): PeriodScore => ({
    value: rounded(value),
    variance: rounded(
      clusteredError(sample.byPatient(influence.map((one, i) => one * Math.sqrt(overlap[i]!))), patients) **
        2,
    ),
    weight: rounded(weight),
  });
  const means = { observed: rounded(observed), expected: rounded(expected) };
  if (sample.columns.kind === "number")
    return { ...means, accuracy: summarised(absoluteError(sample), size), ratio: null };
  const ratio = expected > 0 ? observedOverExpected(sample) : null;
  return {
    ...means,
    accuracy: summarised(areaUnderCurve(sample)!, size * observed * (1 - observed)),
    ratio: ratio && summarised(ratio, size * expected),
  };
}

function absoluteError({ forecast, observed, weights, size, columns }: ScoredSample): InfluencedScore {
  const { modelled = Number } = columns;
  const errors = forecast.map((one, i) => Math.abs(modelled(observed[i]!) - modelled(one)));
  const value = weightedMean(errors, weights);
  return { value, influence: errors.map((error) => (error - value) / size) };
}
