import { z } from "zod";
import { modelSchema } from "../config/model-schema.js";
import { didYouMean } from "../config/problem.js";
import { SprimeError, UsageError } from "../errors.js";
import type { ModelOptions } from "../estimator/types.js";
import type { RawTable } from "../tables/cells.js";
import { type ColumnOptions, designOf } from "../tables/design.js";
import { fitDesign } from "./fit-design.js";
import { cellOf, type Model, modelOf } from "./model.js";

/** The columns' parts, and any key of a cohort's `model`. */
export interface FitOptions<Row = Record<string, unknown>>
  extends ColumnOptions<keyof Row & string>,
    Partial<ModelOptions> {}

const names = z.array(z.string(), "expected a list of column names").optional();

const optionsSchema = modelSchema.extend({
  outcome: z.string("expected the name of a column"),
  id: z.string("expected the name of a column").optional(),
  covariates: names,
  ignore: names,
  categorical: names,
});

function checked(options: unknown): ColumnOptions & ModelOptions {
  const parsed = optionsSchema.safeParse(options ?? {});
  if (parsed.success) return { ...parsed.data, family: parsed.data.family ?? "linear" };
  const problems = parsed.error.issues.flatMap((issue) =>
    issue.code === "unrecognized_keys"
      ? issue.keys.map((key) => `${key}: unknown option${didYouMean(key, Object.keys(optionsSchema.shape))}`)
      : [`${issue.path.join(".") || "options"}: ${issue.message}`],
  );
  throw new UsageError(problems.join("\n"));
}

function tableOf(rows: readonly object[]): RawTable {
  if (!Array.isArray(rows)) throw new UsageError("The table must be an array of objects, one a patient");
  const names = new Set<string>();
  for (const [i, row] of rows.entries()) {
    if (typeof row !== "object" || row === null || Array.isArray(row)) {
      throw new SprimeError(`The row at index ${i} is not an object with values by column name`);
    }
    for (const name of Object.keys(row)) names.add(name);
  }
  const columns = [...names];
  return { columns, rows: rows.map((row) => columns.map((name) => cellOf(row, name))) };
}

/** Imputes the gaps of a table, one object a patient, and regresses the outcome on its other columns. */
export function fit<Row extends object>(rows: readonly Row[], options: FitOptions<NoInfer<Row>>): Model<Row> {
  const { outcome, id, covariates, ignore, categorical, ...model } = checked(options);
  const design = designOf(tableOf(rows), { outcome, id, covariates, ignore, categorical }, undefined);
  return modelOf(design, fitDesign(design, model)) as Model<Row>;
}
