import { allRows } from "./columns.js";
import { areaUnderCurve } from "./discrimination.js";
import { clusteredError, intervalOf, PLAIN_SCALE } from "./intervals.js";
import { ScoringTable } from "./sample.js";
import { FEWEST_SCORED, type ForecastColumns } from "./types.js";

/** A score in use, such as SOFA, beside the forecasts. Both are judged on the rows that have the score. */
export interface ScoreComparison {
  readonly patients: number;
  readonly events: number;
  /** The score's AUC, with a higher score taken as a higher risk. */
  readonly auc: number;
  readonly modelAuc: number;
  /** The model's AUC less the score's, with its 95% interval. */
  readonly difference: { readonly value: number; readonly low: number; readonly high: number };
}

/** `score` is NaN where a row has none. Returns null if those that have one cannot give an AUC. */
export function compareWithScore(columns: ForecastColumns, score: Float64Array): ScoreComparison | null {
  const rows = allRows(score.length).filter((row) => !Number.isNaN(score[row]));
  const ours = new ScoringTable(columns).sample(rows);
  const theirs = new ScoringTable({ ...columns, forecast: score }).sample(rows);
  const [model, other] = [areaUnderCurve(ours), areaUnderCurve(theirs)];
  const patients = ours.distinctPatients();
  if (!model || !other || !ours.isEstimable || patients < FEWEST_SCORED) return null;
  // The two AUCs share their patients, so the difference's error comes from the difference of the influences.
  const ofOther = theirs.byPatient(other.influence);
  const influence = ours.byPatient(model.influence).map((sum, patient) => sum - ofOther[patient]!);
  const value = model.value - other.value;
  const interval = intervalOf(value, clusteredError(influence, patients), PLAIN_SCALE);
  return {
    patients: rows.length,
    events: ours.observed.reduce((sum, outcome) => sum + outcome, 0),
    auc: other.value,
    modelAuc: model.value,
    difference: { value, ...(interval ?? { low: value, high: value }) },
  };
}
