import type { FitSummary } from "../estimator/types.js";
import type { DeadLetter } from "../facts/dead-letter.js";
import type { SavedModel } from "../model/saved-model.js";
import type { ScoreHistory } from "../validation/history/score-history.js";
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
  /** The window's rows, of which a repeated cohort has several for each episode. */
  readonly rows: number;
  /** The scores of the latest version's forecasts, made while it did not serve. */
  readonly shadowValidation: Validation | null;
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

/** A covariate, and its index in a row. */
export interface PublishedColumn {
  readonly name: string;
  readonly index: number;
  readonly levels: readonly string[] | null;
}

/**
 * An imputed record without an object for each observed value, since a node would build those only to encode
 * them.
 */
export interface CompactRecord extends Omit<ImputedRecord, "values"> {
  readonly columns: readonly PublishedColumn[];
  /** NaN is a gap, and a level is its index. */
  readonly row: readonly number[];
  /** One for each gap among the columns, in their order. */
  readonly filled: readonly PublishedValue[];
}

/** A reason to trust a forecast less. */
export type ForecastDoubt = "late" | "unusual_input" | "source_silent";

/** The episode and the moment that a forecast is for. */
export interface ForecastSubject {
  readonly patient: string;
  readonly encounter: string | null;
  readonly episodeTime: number;
  readonly time: number;
}

/** A forecast that names its saved model. */
export interface ModelForecast extends Forecast {
  readonly modelId: string;
}

/** A record of `NAME.forecasts`. `modelVersion` is 0 for a model that came from a file. */
export interface ForecastRecord extends ForecastSubject, ModelForecast {
  readonly cohort: string;
  readonly group: string | null;
  /** The covariates that were known. Null under `keepInputs: false`. */
  readonly inputs: Readonly<Record<string, number | string>> | null;
  readonly baseline: number;
  readonly contributions: Readonly<Record<string, number>>;
  readonly doubts: readonly ForecastDoubt[];
  readonly alert: boolean;
  /** The latest version's forecast, while another model serves. */
  readonly shadow: ModelForecast | null;
}

/** A forecast record with arrays in place of its two maps, which are slow to build for every row. */
export interface CompactForecast extends Omit<ForecastRecord, "inputs" | "contributions" | "alert"> {
  /** The model's covariates. */
  readonly columns: readonly PublishedColumn[];
  /** One for each column. NaN is a gap, and a level is its index. */
  readonly inputs: readonly number[] | null;
  /** The columns whose contributions are kept, as indexes into `columns`. */
  readonly explained: readonly number[];
  /** One for each of `explained`. */
  readonly contributions: readonly number[];
  /** The caller of `ServingModels.forecast` sets it, since it depends on the episode's earlier alerts. */
  alert: boolean;
}

/** Which model forecasts: each new version, none until one is approved, one version, or a file. */
export type ServingRule = "latest" | "approved" | "version" | "file";

/** An entry of the log of changes to a group's serving model. */
export interface ServingChange {
  /** Counts up from 1 for each cohort and group. */
  readonly number: number;
  /** When the change took effect, on the schedule's clock and in stream time. */
  readonly at: number;
  readonly streamTime: number | null;
  /** The user who ran `models serve`, or `configuration`. */
  readonly by: string;
  readonly reason: string;
  readonly rule: ServingRule;
  /** The model that served from then on, if there was one, and the one that had served. */
  readonly to: ModelName | null;
  readonly from: ModelName | null;
}

export interface ModelName {
  /** 0 for a file. */
  readonly version: number;
  readonly id: string;
}

/** What `models list` shows of a version, from the update that announced it. */
export interface VersionSummary {
  readonly windowEnd: number;
  readonly patients: number;
  readonly events: number | null;
  /** Cross-validated. */
  readonly auc: number | null;
  readonly concordance: number | null;
  readonly r2: number | null;
  /** The scores of the forecasts, and of the shadow forecasts, that had been made by then. */
  readonly validation: MainScores | null;
  readonly shadowValidation: MainScores | null;
}

export type MainScores = Pick<
  Validation,
  "patients" | "auc" | "calibrationSlope" | "observedOverExpected" | "r2"
>;

export interface KeptModel extends ModelName {
  /** Null for a file. */
  readonly summary: VersionSummary | null;
  readonly model: SavedModel;
}

/** A record of `NAME.models`. */
export type ModelRecord = { readonly cohort: string; readonly group: string | null } & (
  | KeptModel
  | { readonly change: ServingChange }
);

export interface ServingStatus {
  readonly rule: ServingRule;
  /** Null while the group makes no forecasts. */
  readonly serving: KeptModel | null;
  /** The latest version, while it is not the one that serves. */
  readonly shadow: KeptModel | null;
  /** The most recent changes, oldest first. */
  readonly changes: readonly ServingChange[];
}

/** An entry of a compacted topic. A null value is a tombstone. */
export interface Keyed<Value> {
  readonly key: string;
  readonly value: Value | null;
}

/**
 * The output of one step of the engine. On Kafka it is committed in one transaction with the input offset.
 */
export interface StepOutput<Imputed = ImputedRecord> {
  readonly updates: CoefficientUpdate[];
  readonly imputed: Keyed<Imputed>[];
  /** A key starts with `COHORT/`. `fullForecast` makes a whole record of one. */
  readonly forecasts: Keyed<CompactForecast>[];
  readonly models: Keyed<ModelRecord>[];
  readonly deadLetters: DeadLetter[];
  readonly state: Keyed<Buffer>[];
  /** Counts of the facts that expired without having joined an episode. */
  readonly unplaced: { readonly cohort: string; readonly facts: number }[];
  readonly lateValues: LateValueCount[];
}

/** Values that became known only after a row that would have taken them had closed. */
export interface LateValueCount {
  readonly cohort: string;
  readonly variable: string;
  readonly values: number;
}

/**
 * Statistics of a variable over a window. Each is computed over many patients, so none reveals a patient's
 * value.
 */
export interface VariableStatus {
  readonly name: string;
  readonly missingRate: number;
  /** Among the newest patients who have had time to be measured; null with too few. */
  readonly recentMissingRate: number | null;
  /** The newest patients' mean less the others', in the others' standard deviations; null with too few. */
  readonly recentShift: number | null;
}

/** Counts of a window's patients at its last refit that the coefficient update does not carry. */
export interface Population {
  readonly distinctPatients: number;
  /** The different patients among the episodes that were fitted. */
  readonly fittedPatients: number;
  /** The episodes that `where` keeps out, each under the first condition that it fails. */
  readonly conditions: readonly { readonly variable: string; readonly episodes: number }[];
  /** Mature episodes that have an outcome and are not scored. */
  readonly unscored: readonly {
    readonly reason: "no_model" | "late" | "outcome_first";
    readonly episodes: number;
  }[];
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
  /** On the schedule's clock: when the last update was made, and since when a refit has been due. */
  readonly refitAt: number | null;
  readonly overdueSince: number | null;
  readonly population?: Population | undefined;
  readonly history?: ScoreHistory | undefined;
  readonly models?: ServingStatus;
  readonly silentSources?: readonly SilentSource[];
}

/** A source that has been silent for longer than its `maxSilence`, or far longer than is usual for it. */
export interface SilentSource {
  readonly topic: string;
  /**
   * The times of the source's last fact before the silence and its first after it. `to` is null while the
   * silence lasts.
   */
  readonly from: number;
  readonly to: number | null;
  /** Whether episodes wait for it before they mature. */
  readonly holdsOutcomes: boolean;
}

/** Input that is in no row or no window, for a command's closing report. */
export interface Loss {
  readonly what: string;
  readonly count: number;
}
