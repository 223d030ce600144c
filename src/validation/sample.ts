import { CENSORED, CensoringWeights, EVENT } from "./censoring.js";
import { allRows, gather, sortedBy, zerosFirst } from "./columns.js";
import type { ForecastColumns } from "./types.js";

/** A score, and how much each row of its sample moves it. The influences add up to 0. */
export interface InfluencedScore {
  readonly value: number;
  readonly influence: Float64Array;
}

/** What all samples of some columns share. It is worked out in the columns' own order, which is quickest to read. */
export class ScoringTable {
  /** What happened in each row. With a follow-up, it is 1 where the event came by the horizon. */
  readonly outcomes: ArrayLike<number>;
  /** 1 for each row that was lost to follow-up, or null if none was. */
  readonly lost: Uint8Array | null = null;
  readonly patient: Uint32Array;
  readonly patientSlots: number;

  constructor(readonly columns: ForecastColumns) {
    const { observed, followUp, patient } = columns;
    this.outcomes = observed;
    this.patient = new Uint32Array(patient);
    this.patientSlots = slotsFor(this.patient);
    if (!followUp) return;
    const { duration, ending, horizon } = followUp;
    const [outcomes, lost] = [new Uint8Array(ending.length), new Uint8Array(ending.length)];
    for (let i = 0; i < outcomes.length; i++) {
      outcomes[i] = +(ending[i] === EVENT && duration[i]! <= horizon);
      lost[i] = +(ending[i] === CENSORED && duration[i]! < horizon);
    }
    this.outcomes = outcomes;
    this.lost = lost.includes(1) ? lost : null;
  }

  /**
   * Sorts rows by forecast. Ties are ordered by their outcome, so that sums do not depend on the order in
   * which rows arrived.
   */
  sample(rows = allRows(this.patient.length)): ScoredSample {
    const byOutcome =
      this.columns.kind === "number" ? sortedBy(this.outcomes, rows) : zerosFirst(this.outcomes, rows);
    return new ScoredSample(this, sortedBy(this.columns.forecast, byOutcome));
  }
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

  constructor(
    readonly table: ScoringTable,
    /** Where each row of the sample is in the table. */
    readonly rows: Uint32Array,
  ) {
    const { columns, outcomes, patient, lost } = table;
    const { followUp } = columns;
    this.forecast = gather(columns.forecast, rows);
    this.observed = gather(outcomes, rows);
    this.patient = new Uint32Array(rows.length);
    for (let i = 0; i < rows.length; i++) this.patient[i] = patient[rows[i]!]!;
    this.censoring = lost && new CensoringWeights(followUp!.duration, lost, rows);
    this.weights = this.censoring?.weights ?? new Float64Array(rows.length).fill(1);
    this.isEstimable = followUp?.horizon !== Infinity && (this.censoring?.reachesHorizon ?? true);
  }

  get columns(): ForecastColumns {
    return this.table.columns;
  }

  get size(): number {
    return this.rows.length;
  }

  /**
   * A sample of some of these rows, in the same order. Its censoring weights are estimated from those rows
   * alone.
   */
  subset(rows: Uint32Array): ScoredSample {
    return new ScoredSample(this.table, rows);
  }

  /** How many different patients the rows from `start` to `end` belong to. It stops counting at `enough`. */
  distinctPatients(start = 0, end = this.size, enough = Infinity): number {
    const seen = new Uint8Array(this.table.patientSlots);
    let count = 0;
    for (let i = start; i < end && count < enough; i++) {
      count += 1 - seen[this.patient[i]!]!;
      seen[this.patient[i]!] = 1;
    }
    return count;
  }

  /** Adds to each influence, in place, the part that comes from estimating the censoring weights. */
  withCensoring(influence: Float64Array): Float64Array {
    this.censoring?.adjust(influence);
    return influence;
  }

  /** Each patient's total influence on a score. */
  byPatient(influence: Float64Array): Float64Array {
    const sums = new Float64Array(this.table.patientSlots);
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
