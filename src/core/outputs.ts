import type { FitSummary } from "../estimator/types.js";
import type { DeadLetter } from "../facts/dead-letter.js";
import type { Validation } from "../validation/types.js";

/** How many of a window's episodes are not fitted for this reason. */
export interface Attrition {
  readonly reason: string;
  readonly episodes: number;
}

export interface Forecast {
  readonly value: number;
  readonly modelVersion: number;
}

/** Times are epoch milliseconds. `schemas/` documents each field. */
export interface CoefficientUpdate extends FitSummary {
  readonly cohort: string;
  /** Null in a cohort with no `splitBy`. */
  readonly group: string | null;
  readonly version: number;
  readonly windowStart: number;
  readonly windowEnd: number;
  readonly final: boolean;
  readonly entered: readonly string[];
  readonly left: readonly string[];
  readonly pending: number;
  readonly validation: Validation | null;
  readonly attrition: readonly Attrition[];
}

export interface PublishedValue {
  readonly value: number | string | null;
  readonly imputed: boolean;
  readonly low: number | null;
  readonly high: number | null;
  readonly plausible: readonly string[] | null;
  readonly donors: number | null;
  readonly method: "kernel" | "linear" | null;
}

export interface ImputedRecord {
  readonly cohort: string;
  readonly group: string | null;
  readonly patient: string;
  readonly encounter: string | null;
  readonly time: number;
  readonly modelVersion: number;
  readonly outcome: number | null;
  readonly prediction: number | null;
  readonly values: Readonly<Record<string, PublishedValue>>;
  readonly forecast: Forecast | null;
}

/** A covariate, and where a row has it. */
export interface PublishedColumn {
  readonly name: string;
  readonly index: number;
  readonly levels: readonly string[] | null;
}

/** An imputed record with no object for each observed value, which a node would make only to encode it. */
export interface CompactRecord extends Omit<ImputedRecord, "values"> {
  readonly columns: readonly PublishedColumn[];
  /** NaN is a gap, and a level is its index. */
  readonly row: readonly number[];
  /** One for each gap among the columns, in their order. */
  readonly filled: readonly PublishedValue[];
}

/** An entry of a compacted topic. A null value is a tombstone. */
export interface Keyed<Value> {
  readonly key: string;
  readonly value: Value | null;
}

/** What a step of the core gives. On Kafka it is committed in one transaction with the input offset. */
export interface StepOutput<Imputed = ImputedRecord> {
  readonly updates: CoefficientUpdate[];
  readonly imputed: Keyed<Imputed>[];
  readonly deadLetters: DeadLetter[];
  readonly state: Keyed<Buffer>[];
  /** Facts that have been let go, and had reached no episode. */
  readonly unplaced: { readonly cohort: string; readonly facts: number }[];
}

/** A variable over a window. Every figure rests on many patients, so none gives a value away. */
export interface VariableStatus {
  readonly name: string;
  readonly missingRate: number;
  /** Among the newest patients who have had time to be measured; null with too few. */
  readonly recentMissingRate: number | null;
  /** The newest patients' mean less the others', in the others' standard deviations; null with too few. */
  readonly recentShift: number | null;
}

export interface GroupStatus {
  readonly cohort: string;
  readonly group: string | null;
  readonly patients: number;
  readonly withOutcome: number;
  /** Episodes that are out of the cohort, by `where` or because their follow-up ended before it began. */
  readonly excluded: number;
  readonly pending: number;
  readonly attrition: readonly Attrition[];
  readonly variables: readonly VariableStatus[];
  readonly update: CoefficientUpdate | null;
  /** On the schedule's clock: when the last update was made, and since when a refit has been owed. */
  readonly refitAt: number | null;
  readonly overdueSince: number | null;
}

/** Input that is in no row or no window, for a command's closing report. */
export interface Loss {
  readonly what: string;
  readonly count: number;
}
