import { predict } from "../../../estimator/prediction.js";
import type { Table } from "../../../files/table.js";
import { csvLine } from "../../../files/text/csv-writer.js";
import type { TableFit } from "../../../library/fit-design.js";
import { inOwnUnit } from "../../../tables/covariates.js";
import { filledRows } from "./filled-rows.js";

/** A line for each row of the file. One that could not be read has no prediction, and keeps the others in step. */
export function* predictionsCsv({ columns, rows, skipped }: Table, fitted: TableFit): Generator<string> {
  const { outcome, parts } = fitted.design;
  const filledRow = filledRows(fitted);
  const id = parts.id ? [parts.columns.indexOf(parts.id)] : [];
  const unread = new Map<number, number>();
  for (const { before } of skipped) if (before !== null) unread.set(before, (unread.get(before) ?? 0) + 1);
  // Readers pass over a line that is wholly empty.
  const blanks = (before: number): string => (parts.id ? ",\n" : '""\n').repeat(unread.get(before) ?? 0);

  yield csvLine([...id.map((at) => columns[at]!), "prediction"]);
  for (const [i, row] of rows.entries()) {
    const { x, cells } = filledRow(i);
    const prediction = inOwnUnit(outcome, predict(fitted.snapshot.predictor, x, cells));
    yield blanks(i) + csvLine([...id.map((at) => row[at]!), prediction]);
  }
  yield blanks(rows.length);
}
