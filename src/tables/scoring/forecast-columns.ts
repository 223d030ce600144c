import type { SavedQuestion } from "../../model/saved-model.js";
import { TRANSFORMS } from "../../model/transforms.js";
import { allRows, gather } from "../../validation/columns.js";
import type { ForecastColumns } from "../../validation/types.js";
import type { TableOutcome } from "../outcome.js";

/** A table's observed outcomes and their patients. The outcome is in its own unit, before any transform. */
export interface TableObservations {
  readonly outcome: Pick<TableOutcome, "values" | "event" | "time">;
  readonly patients: readonly string[];
  /** Read only where the outcome has times. */
  readonly horizon: number | null;
}

/** The rows whose outcome is known, and within the domain of the model's transform. */
export function rowsWithOutcome(
  { transform }: SavedQuestion,
  { values }: TableObservations["outcome"],
): Uint32Array {
  return allRows(values.length).filter((row) => Number.isFinite(TRANSFORMS[transform].forward(values[row]!)));
}

/** Sets the forecasts of some of a table's rows beside their outcomes, as `validate` takes them. */
export function forecastColumns(
  { family, transform }: SavedQuestion,
  { outcome, patients, horizon }: TableObservations,
  rows: Uint32Array,
  forecast: Float64Array,
): ForecastColumns {
  const numbers = new Map(patients.map((patient, row) => [patient, row]));
  const observed = gather(outcome.values, rows);
  const duration = outcome.time && gather(outcome.time.numbers.values, rows);
  return {
    kind: family !== "linear" ? "risk" : outcome.event ? "chance" : "number",
    forecast,
    observed,
    patient: rows.map((row) => numbers.get(patients[row]!)!),
    followUp: duration
      ? { duration, ending: observed, horizon: horizon!, concordance: family === "cox" }
      : undefined,
    modelled: TRANSFORMS[transform].forward,
  };
}
