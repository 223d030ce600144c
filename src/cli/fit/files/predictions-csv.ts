import { Imputer } from "../../../estimator/imputer.js";
import type { Table } from "../../../files/table.js";
import { csvLine } from "../../../files/text/csv-writer.js";
import type { TableFit } from "../../../library/fit-design.js";
import { predictorOf } from "../../../library/model.js";

/** A line for each row of the file. One that could not be read has no prediction, and keeps the others in step. */
export function* predictionsCsv({ columns, rows, skipped }: Table, fitted: TableFit): Generator<string> {
  const { covariates, parts } = fitted.design;
  const predict = predictorOf(fitted, new Imputer(fitted.snapshot));
  const id = parts.id ? [parts.columns.indexOf(parts.id)] : [];
  const unread = new Map<number, number>();
  for (const { before } of skipped) if (before !== null) unread.set(before, (unread.get(before) ?? 0) + 1);
  // Readers pass over a line that is wholly empty.
  const blanks = (before: number): string => (parts.id ? ",\n" : '""\n').repeat(unread.get(before) ?? 0);

  yield csvLine([...id.map((at) => columns[at]!), "prediction"]);
  const x = new Float64Array(covariates.length);
  for (const [i, row] of rows.entries()) {
    for (let j = 0; j < x.length; j++) x[j] = covariates[j]!.values[i]!;
    yield blanks(i) + csvLine([...id.map((at) => row[at]!), predict(x)]);
  }
  yield blanks(rows.length);
}
