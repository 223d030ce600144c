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
  readonly imputed: number;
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
  readonly outcome: string;
  readonly window: string;
  readonly splitBy: string | null;
  readonly minPatients: number;
  readonly groups: readonly GroupView[];
}

export interface GroupView {
  readonly key: string;
  readonly name: string | null;
  readonly patients: number;
  readonly warnings: number;
  /** Live, only the group on show has it. */
  readonly detail: GroupDetail | null;
}

export interface GroupDetail {
  readonly withOutcome: number;
  readonly failedRefits: number;
  readonly variables: readonly VariableView[];
  readonly model: ModelView | null;
}

export interface VariableView {
  readonly name: string;
  readonly missingRate: number;
  readonly recentMissingRate: number | null;
  readonly recentShift: number | null;
}

export interface ModelView {
  readonly version: number;
  readonly refit: string;
  readonly refitAt: number | null;
  readonly refitSeconds: number | null;
  readonly windowStart: number;
  readonly windowEnd: number;
  readonly patients: number;
  readonly completeCases: number;
  readonly lambda: number;
  readonly r2: number | null;
  readonly entered: readonly string[];
  readonly left: readonly string[];
  readonly warnings: readonly string[];
  /** The window end of each point of the coefficients' `history`. */
  readonly times: readonly number[];
  readonly coefficients: readonly CoefficientView[];
}

export interface CoefficientView {
  readonly name: string;
  /** What the estimate is per: `mg/dL`, `log mg/dL`, or nothing. */
  readonly unit: string;
  readonly perUnit: Interval;
  readonly standardized: Interval;
  readonly selected: boolean;
  readonly selectionFrequency: number;
  readonly history: readonly (number | null)[];
}

export interface Interval {
  readonly estimate: number;
  readonly low: number | null;
  readonly high: number | null;
}
