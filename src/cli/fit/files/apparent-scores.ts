import type { TableFit } from "../../../library/fit-design.js";
import { ForecastModel } from "../../../model/forecast-model.js";
import type { SavedModel } from "../../../model/saved-model.js";
import { forecastColumns, rowsWithOutcome } from "../../../tables/scoring/forecast-columns.js";
import type { Validation } from "../../../validation/types.js";
import { validate } from "../../../validation/validate.js";

/** The saved model's scores on the rows that it was fitted on. */
export function apparentScores({ design }: TableFit, saved: SavedModel): Validation | null {
  const { covariates, outcome, patients } = design;
  const model = new ForecastModel(saved);
  const inOwnUnits = covariates.map(({ isLog, numbers, values }) => (isLog ? numbers!.values : values));
  const observed = { ...outcome, values: outcome.isLog ? outcome.numbers!.values : outcome.values };
  const horizon = saved.question.horizon ?? Infinity;
  const rows = rowsWithOutcome(saved.question, observed);
  const inputs = new Float64Array(covariates.length);
  const forecast = Float64Array.from(rows, (row) => {
    for (let c = 0; c < inputs.length; c++) inputs[c] = inOwnUnits[c]![row]!;
    const value = model.forecast(inputs);
    return Number.isNaN(value) ? model.linearPredictor : value;
  });
  return validate(forecastColumns(saved.question, { outcome: observed, patients, horizon }, rows, forecast));
}
