/** No bin, subgroup or score rests on fewer patients, so that none gives a patient away. */
export const FEWEST_SCORED = 11;

/** `chance` is a linear model's forecast of an event, which need not lie between 0 and 1. */
export type ForecastKind = "risk" | "chance" | "number";

/** How long each row was followed. Rows that were lost before the horizon count through the others' weights. */
export interface FollowUpColumns {
  readonly duration: ArrayLike<number>;
  /** 0 is censored, 1 the event and 2 a competing event. */
  readonly ending: ArrayLike<number>;
  /** The forecasts are risks of the event by this duration. At Infinity they are only ranks, with a concordance. */
  readonly horizon: number;
  /** Whether to give Harrell's concordance, as for a Cox model. */
  readonly concordance?: boolean;
}

export interface SubgroupColumn {
  readonly variable: string;
  readonly levels: readonly string[];
  /** Each row's index in `levels`. A row with any other value is in no subgroup. */
  readonly level: ArrayLike<number>;
}

export interface AlertColumns {
  /** The cohort's threshold, and its quiet time in milliseconds. */
  readonly above: number;
  readonly quiet: number;
  /** 1 where the forecast raised an alert. */
  readonly raised: ArrayLike<number>;
  /** When the event came, in epoch milliseconds. It is read only for rows that had the event. */
  readonly eventTime: ArrayLike<number>;
}

/** Forecasts and what happened, by column and in any order. No forecast or outcome may be NaN. */
export interface ForecastColumns {
  readonly kind: ForecastKind;
  readonly forecast: Float64Array;
  /** 0 or 1 for an event. It is not read where `followUp` is given. */
  readonly observed: ArrayLike<number>;
  /**
   * Each row's patient, numbered from 0. Numbers may be skipped, but an array as long as the largest is
   * allocated.
   */
  readonly patient: ArrayLike<number>;
  /** Each row's episode, numbered as `patient` is. It is given where an episode has several rows. */
  readonly episode?: ArrayLike<number> | undefined;
  /** Each row's moment in epoch milliseconds, from which alerts a day are counted. */
  readonly time?: Float64Array | undefined;
  readonly followUp?: FollowUpColumns | undefined;
  readonly subgroups?: readonly SubgroupColumn[] | undefined;
  /** Needs `time`. */
  readonly alerts?: AlertColumns | undefined;
  /** The outcome's transform. A number is scored on that scale, and its calibration bins keep its own unit. */
  readonly modelled?: ((value: number) => number) | undefined;
}

/** A 95% interval. */
export interface ScoreInterval {
  readonly low: number;
  readonly high: number;
}

/** The scores' 95% intervals, which allow for repeated patients and for censoring. */
export interface ScoreIntervals {
  readonly auc: ScoreInterval | null;
  readonly calibrationSlope: ScoreInterval | null;
  readonly observedOverExpected: ScoreInterval | null;
}

/** Forecasts against what happened. A score is null where it does not apply. */
export interface Scores {
  /** The number of episodes. */
  readonly patients: number;
  readonly distinctPatients: number;
  /** Forecasts, of which a repeated cohort has several for each episode. */
  readonly rows: number;
  /** Episodes that had the event in the follow-up of one of their rows. */
  readonly events: number | null;
  readonly auc: number | null;
  readonly concordance: number | null;
  readonly brier: number | null;
  readonly calibrationSlope: number | null;
  readonly observedOverExpected: number | null;
  readonly r2: number | null;
  readonly intervals: ScoreIntervals;
}

export interface SubgroupScores extends Scores {
  readonly variable: string;
  readonly level: string;
}

export interface CalibrationBin {
  /** The number of forecasts in the bin. */
  readonly patients: number;
  readonly forecast: number;
  readonly observed: number;
}

/** What would follow from acting on every forecast of at least `above`. */
export interface ThresholdScores {
  readonly above: number;
  readonly sensitivity: number | null;
  readonly precision: number | null;
  /** The share of the forecasts that are at least `above`. */
  readonly flagged: number;
  readonly netBenefit: number;
  /**
   * Alerts per day, given the cohort's quiet time. This and `eventsCaught` are null where the rows have no
   * times.
   */
  readonly alertsPerDay: number | null;
  /** The share of the events that one of those alerts would have foretold. */
  readonly eventsCaught: number | null;
}

export interface AlertScores {
  readonly alerts: number;
  readonly perDay: number | null;
  /** The share of the alerts whose row had the event. */
  readonly precision: number | null;
  /** The share of the events that such an alert foretold. */
  readonly sensitivity: number | null;
  /** The median time from the first such alert to its event. */
  readonly leadHours: number | null;
}

export interface Validation extends Scores {
  readonly calibration: readonly CalibrationBin[];
  readonly subgroups: readonly SubgroupScores[];
  readonly thresholds: readonly ThresholdScores[];
  readonly alerts: AlertScores | null;
}
