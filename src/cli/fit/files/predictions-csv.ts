import type { Table } from "../../../files/table.js";
import { csvLine } from "../../../files/text/csv-writer.js";
import type { TableFit } from "../../../library/fit-design.js";
import { savedModelOf } from "../../../library/table-model.js";
import { ForecastModel } from "../../../model/forecast-model.js";
import { predictionLines } from "../../predict/prediction-lines.js";

/** What `sprime predict` would print for this table with the fit's saved model. */
export function* predictionsCsv(table: Table, fitted: TableFit): Generator<string> {
  const { covariates, roles } = fitted.design;
  const model = new ForecastModel(savedModelOf(fitted));
  const inOwnUnits = covariates.map(({ isLog, numbers, values }) => (isLog ? numbers!.values : values));
  const inputs = new Float64Array(covariates.length);
  const id = roles.id ? [roles.columns.indexOf(roles.id)] : [];

  yield csvLine([...id.map((at) => table.columns[at]!), "prediction"]);
  yield* predictionLines(table, id.length + 1, (row) => {
    for (let c = 0; c < inputs.length; c++) inputs[c] = inOwnUnits[c]![row]!;
    return [...id.map((at) => table.rows[row]![at]!), model.forecast(inputs)];
  });
}
