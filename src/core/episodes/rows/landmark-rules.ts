import type { Row } from "../episode.js";

/** What followed one row of a repeated cohort. Times are milliseconds from its moment, and Infinity where nothing came in its follow-up. */
export interface LandmarkOutcome {
  /** The outcome once the follow-up has passed; NaN where there is none or it could not be seen. */
  readonly value: number;
  readonly event: number;
  /** When an `until` marker came, and when a `lost` marker did. */
  readonly end: number;
  readonly lost: number;
  /** Why no fit takes the row, whatever its covariates. */
  readonly exclusion: "early_outcome" | "early_end" | "lost" | null;
}

/** The parts of a cohort's `PredictionTask` that `Landmarks` needs. */
export interface LandmarkRules {
  readonly task: { meetsConditions(row: Row): boolean };
  readonly followUp: {
    /** How long after the row's moment its first event, `until` or `lost` marker came. Negative if before. */
    leftAt(row: Row): number;
    landmarkOutcome(row: Row): LandmarkOutcome;
  };
}
