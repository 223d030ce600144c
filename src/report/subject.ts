import type { Effect, Family } from "../estimator/types.js";
import type { SavedModel } from "../model/saved-model.js";
import type { ScoreComparison } from "../validation/compare.js";
import type { ScoreHistory } from "../validation/history/score-history.js";
import type { KeyFigure } from "./html/blocks.js";
import type { ShownValidation } from "./withhold.js";
import type { BoundedValue, PenalisedCoefficient } from "./words/coefficient-columns.js";

/** All that a report says of one model. Small counts have been withheld, and nothing is of any one patient. */
export interface ReportSubject {
  /** What the model forecasts, for whom and when, as a sentence. */
  readonly question: string;
  readonly family: Family;
  /** On the scale on which it is modelled, with its unit. */
  readonly outcome: string;
  readonly outcomeUnit: string | null;
  readonly isEvent: boolean;
  /** What was scored: a node's forecasts, a table that is new to the model, or the rows that it was fitted on. */
  readonly source: "forecasts" | "new rows" | "fitted rows";
  readonly validation: ShownValidation | null;
  /** The scores of the latest version, while another serves. */
  readonly shadow?: ShownValidation | null | undefined;
  readonly comparison?: (ScoreComparison & { readonly column: string }) | null | undefined;
  /** The fit's R², AUC or concordance, by the family. */
  readonly crossValidated: number | null;
  /** Shown after the scores at the top. */
  readonly keyFigures: readonly KeyFigure[];
  readonly warnings: readonly string[];
  readonly population: ReportPopulation;
  readonly timeline?: ReportTimeline | undefined;
  readonly alert?: { readonly above: number; readonly quiet: string | null } | undefined;
  readonly effects: ReportEffects;
  readonly variables: readonly VariableGaps[];
  /** The model that forecasts, and its name in words. */
  readonly model: { readonly saved: SavedModel; readonly name: string } | null;
  /** Where the data came from, and who approved the model, as sentences. */
  readonly dataSource: string;
  readonly approval: string;
}

/** A total such as the episodes fitted, or those whom one reason leaves out on the way to the next total. */
export interface PopulationStep {
  readonly words: string;
  readonly isTotal?: boolean;
  /** Null if it is too small to show. */
  readonly episodes: number | null;
  readonly patients?: number | undefined;
}

export interface ReportPopulation {
  /** Each condition that an episode must meet, with its value. */
  readonly conditions: readonly string[];
  readonly steps: readonly PopulationStep[];
}

export interface ModelChange {
  /** When it came into force, on the clock and in stream time. */
  readonly at: number;
  readonly streamTime: number | null;
  readonly model: string;
  /** For its mark on a plot. */
  readonly shortName: string;
  readonly by: string;
  readonly reason: string;
}

export interface ReportTimeline {
  readonly history: ScoreHistory;
  readonly changes: readonly ModelChange[];
}

export interface EffectRow {
  readonly name: string;
  /** `per mg/dL`, `per log mg/dL`, `vs F`. */
  readonly contrast: string;
  /** Of a ratio, the logarithm. */
  readonly effect: Effect | null;
  /** The effect is multiplied by this for the forest plot, whose scale all covariates share. */
  readonly plotScale: number;
  readonly missingRate: number;
  readonly penalised?: PenalisedCoefficient;
  /** The effect at each of `ReportEffects.times`. */
  readonly history?: readonly (BoundedValue | null)[];
}

export interface ReportEffects {
  readonly rows: readonly EffectRow[];
  /** For a linear model: whether `plotScale` also divides by the outcome's standard deviation. */
  readonly isStandardised: boolean;
  readonly lambda: number | null;
  readonly times?: readonly number[];
  readonly notes: readonly string[];
}

export interface VariableGaps {
  readonly name: string;
  readonly missingRate: number;
  /** Among the newest episodes. */
  readonly recentMissingRate?: number | null;
}
