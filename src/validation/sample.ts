import { CensoringWeights, EVENT, isLost } from "./censoring.js";
import { allRows, gather, sortedBy } from "./order.js";
import type { ForecastColumns } from "./types.js";

/** A score, and how much each row of its sample moves it. The influences add up to 0. */
export interface InfluencedScore {
  readonly value: number;
  readonly influence: Float64Array;
}

/** What happened in each row. With a follow-up, it is 1 where the event came by the horizon. */
export function outcomesOf({ observed, followUp }: ForecastColumns): ArrayLike<number> {
  if (!followUp) return observed;
  const { duration, ending, horizon } = followUp;
  const outcomes = new Uint8Array(ending.length);
  for (let i = 0; i < outcomes.length; i++) outcomes[i] = +(ending[i] === EVENT && duration[i]! <= horizon);
  return outcomes;
}

/** Some of the rows, in ascending order of their forecasts, with their weights for censoring. */
export class ScoredSample {
  readonly forecast: Float64Array;
  readonly observed: Float64Array;
  readonly weights: Float64Array;
  readonly patient: Uint32Array;
  /** False if nobody was followed to the horizon. */
  readonly isEstimable: boolean;
  private readonly censoring: CensoringWeights | null;
  private readonly patientSlots: number;

  /** Ties are ordered by their outcome, so that sums do not depend on the order in which rows arrived. */
  static of(
    columns: ForecastColumns,
    rows = allRows(columns.forecast.length),
    outcomes = outcomesOf(columns),
  ): ScoredSample {
    return new ScoredSample(columns, outcomes, sortedBy(columns.forecast, sortedBy(outcomes, rows)));
  }

  private constructor(
    readonly columns: ForecastColumns,
    readonly outcomes: ArrayLike<number>,
    /** Where each row of the sample is in `columns`. */
    readonly rows: Uint32Array,
  ) {
    const { followUp, patient } = columns;
    this.forecast = gather(columns.forecast, rows);
    this.observed = gather(outcomes, rows);
    this.patient = new Uint32Array(rows.length);
    for (let i = 0; i < rows.length; i++) this.patient[i] = patient[rows[i]!]!;
    this.patientSlots = slotsFor(this.patient);
    const hasLosses = followUp && rows.some((row) => isLost(followUp, row));
    this.censoring = hasLosses ? new CensoringWeights(followUp, rows) : null;
    this.weights = this.censoring?.weights ?? new Float64Array(rows.length).fill(1);
    this.isEstimable = followUp?.horizon !== Infinity && (this.censoring?.reachesHorizon ?? true);
  }

  get size(): number {
    return this.rows.length;
  }

  /** Some of its rows, in the same order. Their weights are estimated among themselves. */
  subset(rows: Uint32Array): ScoredSample {
    return new ScoredSample(this.columns, this.outcomes, rows);
  }

  /** How many different patients the rows from `start` to `end` belong to. It stops counting at `enough`. */
  distinctPatients(start = 0, end = this.size, enough = Infinity): number {
    const seen = new Uint8Array(this.patientSlots);
    let count = 0;
    for (let i = start; i < end && count < enough; i++) {
      count += 1 - seen[this.patient[i]!]!;
      seen[this.patient[i]!] = 1;
    }
    return count;
  }

  /** Completes, in place, the influences on a weighted sum with the part that the weights' estimation adds. */
  withCensoring(influence: Float64Array): Float64Array {
    this.censoring?.adjust(influence);
    return influence;
  }

  /** Each patient's total influence on a score. */
  byPatient(influence: Float64Array): Float64Array {
    const sums = new Float64Array(this.patientSlots);
    for (let i = 0; i < influence.length; i++) sums[this.patient[i]!]! += influence[i]!;
    return sums;
  }
}

/** The length of an array that these numbers can index. */
export function slotsFor(numbers: ArrayLike<number>): number {
  let largest = -1;
  for (let i = 0; i < numbers.length; i++) if (numbers[i]! > largest) largest = numbers[i]!;
  return largest + 1;
}
