import { SprimeError, UsageError } from "../errors.js";
import type { ColumnOptions } from "../tables/column-roles.js";
import type { RawTable } from "../tables/columns/cells.js";
import { checkSize, designOf } from "../tables/design.js";
import { fitDesign } from "./fit-design.js";
import { checkOptions, type MethodOptions } from "./fit-options.js";
import { type Model, modelOf } from "./model.js";
import { cellOf } from "./patient-reader.js";

/** The role of each column, and any key of a cohort's `model`. */
export interface FitOptions<Row = Record<string, unknown>>
  extends ColumnOptions<keyof Row & string>,
    Partial<MethodOptions> {}

function tableOf(rows: readonly object[]): RawTable {
  if (!Array.isArray(rows)) throw new UsageError("The table must be an array of objects, one a patient");
  const names = new Set<string>();
  for (const [i, row] of rows.entries()) {
    if (typeof row !== "object" || row === null || Array.isArray(row)) {
      throw new SprimeError(`The row at index ${i} is not an object with values by column name`);
    }
    for (const name of Object.keys(row)) names.add(name);
    checkSize(rows.length, names.size);
  }
  const columns = [...names];
  return { columns, rows: rows.map((row) => columns.map((name) => cellOf(row, name))) };
}

/** Imputes the gaps of a table, one object an episode, and regresses the outcome on its other columns. */
export function fit<Row extends object>(rows: readonly Row[], options: FitOptions<NoInfer<Row>>): Model<Row> {
  const checked = checkOptions(options);
  return modelOf(fitDesign(designOf(tableOf(rows), checked, undefined), checked)) as Model<Row>;
}
