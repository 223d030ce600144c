import type { Row } from "../episodes/episode.js";
import type { PredictionTask } from "../outcomes/prediction-task.js";
import type { Population } from "../outputs.js";

export type UnscoredReason = Population["unscored"][number]["reason"];

/** Counts a window's patients, and why its episodes are kept out or not scored. */
export class PopulationCount {
  private readonly patients = new Set<string>();
  private readonly fitted = new Set<string>();
  private readonly failures: number[];
  private readonly unscored: Record<UnscoredReason, number> = { no_model: 0, late: 0, outcome_first: 0 };

  constructor(private readonly task: PredictionTask) {
    this.failures = Object.keys(task.cohort.where).map(() => 0);
  }

  add(patient: string, isFitted: boolean): void {
    this.patients.add(patient);
    if (isFitted) this.fitted.add(patient);
  }

  /** Counts an episode that `where` keeps out under the first condition that its row fails. */
  addKeptOut(values: Row): void {
    const failed = this.task.failedCondition(values);
    if (failed >= 0) this.failures[failed]!++;
  }

  addUnscored(reason: UnscoredReason): void {
    this.unscored[reason]++;
  }

  result(): Population {
    const reasons = Object.keys(this.unscored) as UnscoredReason[];
    return {
      distinctPatients: this.patients.size,
      fittedPatients: this.fitted.size,
      conditions: Object.keys(this.task.cohort.where).map((variable, i) => ({
        variable,
        episodes: this.failures[i]!,
      })),
      unscored: reasons.map((reason) => ({ reason, episodes: this.unscored[reason] })),
    };
  }
}
