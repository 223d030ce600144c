/** What the status page is given: figures over whole windows, and nothing of any one patient. */
export interface StatusView {
  readonly name: string;
  /** False in a report, which has no server to ask again. */
  readonly live: boolean;
  /** The schedule's clock. */
  readonly now: number;
  /** The parts of the node that wait or are dead. */
  readonly troubles: readonly { component: string; condition: string; detail: string | null }[];
  readonly messages: number;
  /** The imputed records that a replay wrote. A node does not know how many of its own still stand. */
  readonly records: number | null;
  readonly unknownCodes: number;
  /** By topic. */
  readonly lag: readonly CountView[];
  /** By code. */
  readonly deadLetters: readonly CountView[];
  /** By variable and reason. */
  readonly rejected: readonly CountView[];
  readonly cohorts: readonly CohortView[];
}

export interface CountView {
  readonly name: string;
  readonly count: number;
  readonly note: string;
}

export interface CohortView {
  readonly name: string;
  /** What the cohort asks, and over which window, in words. */
  readonly question: string;
  /** What a group still needs if it has no model, in words. */
  readonly needs: string;
  readonly splitBy: string | null;
  /** Input that is in none of the cohort's windows. */
  readonly losses: readonly CountView[];
  readonly groups: readonly GroupView[];
}

export interface GroupView {
  readonly key: string;
  readonly name: string | null;
  readonly episodes: number;
  readonly warnings: number;
  /** Live, only the group on show has it. */
  readonly detail: GroupDetail | null;
}

export interface GroupDetail {
  readonly fitted: number;
  readonly pending: number;
  /** Null episodes are too few to show. */
  readonly attrition: readonly { readonly why: string; readonly episodes: number | null }[];
  readonly failedRefits: number;
  readonly variables: readonly VariableView[];
  readonly model: ModelView | null;
}

export interface VariableView {
  readonly name: string;
  readonly missingRate: number;
  readonly recentMissingRate: number | null;
  readonly recentShift: number | null;
  readonly isMostlyImputed: boolean;
}

export interface ModelView {
  readonly family: "linear" | "logistic" | "cox";
  /** On the scale on which it is modelled, with its unit. */
  readonly outcome: string;
  readonly version: number;
  readonly refit: string;
  readonly refitAt: number | null;
  readonly refitSeconds: number | null;
  readonly windowStart: number;
  readonly windowEnd: number;
  readonly episodes: number;
  readonly fitted: number;
  readonly completeCases: number;
  readonly events: number | null;
  /** Whether the events, or the episodes without one, are too few to show. */
  readonly isWithheld: boolean;
  readonly lambda: number;
  /** Cross-validated: R², AUC or concordance, by the family. */
  readonly score: number | null;
  /** Whether it does no better than a model with no covariates. */
  readonly isWeak: boolean;
  readonly entered: readonly string[];
  readonly left: readonly string[];
  readonly warnings: readonly string[];
  readonly validation: ValidationView | null;
  /** The window end of each point of the coefficients' `history`. */
  readonly times: readonly number[];
  readonly coefficients: readonly CoefficientView[];
}

/** A figure with its 95% interval. */
export interface Bounded<Value = number> {
  readonly value: Value;
  readonly low: Value;
  readonly high: Value;
}

export interface CoefficientView {
  readonly name: string;
  /** `per mg/dL`, `per log mg/dL`, `vs F`. */
  readonly contrast: string;
  readonly isLog: boolean;
  /** Of a ratio, the logarithm. */
  readonly effect: (Bounded & { readonly p: number; readonly q: number }) | null;
  /** Times the effect, gives it on a scale that all covariates share. */
  readonly plotScale: number;
  readonly estimate: number;
  readonly standardized: number;
  readonly selectionFrequency: number;
  readonly missingRate: number;
  readonly isMostlyImputed: boolean;
  /** The effect over time. */
  readonly history: Bounded<readonly (number | null)[]>;
}

export interface ValidationView {
  readonly isOfEvent: boolean;
  /** Of the bins, which are not transformed. */
  readonly unit: string | undefined;
  /** That of all scored episodes, then those of the subgroups. */
  readonly scores: readonly ScoresView[];
  readonly bins: readonly {
    readonly patients: number;
    readonly forecast: number;
    readonly observed: number;
  }[];
}

export interface ScoresView {
  readonly name: string;
  readonly episodes: number;
  readonly events: number | null;
  readonly isWithheld: boolean;
  readonly auc: ScoreView;
  readonly calibrationSlope: ScoreView;
  readonly observedOverExpected: ScoreView;
  readonly brier: ScoreView;
  readonly r2: ScoreView;
}

/** Some have no interval, and null does not apply. */
export type ScoreView = Bounded | number | null;
