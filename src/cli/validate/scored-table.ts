import { SprimeError } from "../../errors.js";
import type { Table } from "../../files/table.js";
import type { SavedModel } from "../../model/saved-model.js";
import { plural } from "../../plural.js";
import { type RawColumn, readColumns } from "../../tables/columns/cells.js";
import { checkSize } from "../../tables/design.js";
import { identify } from "../../tables/episodes.js";
import { forecastColumns, rowsWithOutcome } from "../../tables/scoring/forecast-columns.js";
import { TableScorer } from "../../tables/scoring/table-scorer.js";
import type { ForecastColumns } from "../../validation/types.js";
import { decimalMarkOf } from "../fit/input.js";
import type { ValidateFlags } from "./flags.js";
import { type ObservedOutcome, readObserved } from "./outcome.js";

/** The rows of a table that have an outcome, each with its forecast. */
export interface ScoredTable extends ObservedOutcome {
  readonly model: SavedModel;
  readonly tableColumns: readonly RawColumn[];
  /** All of the table's rows, and the different patients among them. */
  readonly size: { readonly rows: number; readonly patients: number };
  /** Where each scored row is in the table. */
  readonly rows: Uint32Array;
  readonly columns: ForecastColumns;
  readonly linearPredictor: Float64Array;
  readonly competingPredictor: Float64Array;
  readonly warnings: readonly string[];
}

export function scoreTable(table: Table, model: SavedModel, flags: ValidateFlags): ScoredTable {
  checkSize(table.rows.length, table.columns.length);
  const { question } = model;
  const tableColumns = readColumns(table, flags.decimal ?? decimalMarkOf(table));
  const observed = readObserved(tableColumns, question, flags);
  const { outcome, id, horizon } = observed;
  const rows = rowsWithOutcome(question, outcome);

  const scorer = new TableScorer(model);
  const score = scorer.read(tableColumns, table.lines);
  const [linearPredictor, competingPredictor] = [
    new Float64Array(rows.length),
    new Float64Array(rows.length),
  ];
  const forecast = Float64Array.from(rows, (row, i) => {
    const value = score(row);
    linearPredictor[i] = scorer.model.linearPredictor;
    competingPredictor[i] = scorer.model.competingPredictor;
    return horizon === Infinity ? linearPredictor[i] : value;
  });
  if (!forecast.every(Number.isFinite))
    throw new SprimeError("Some rows have no finite forecast. Find them with sprime predict --mark-unusual");

  const { patients, repeats } = identify(id, [outcome.values]);
  const columns = forecastColumns(question, { outcome, patients, horizon }, rows, forecast);
  const size = { rows: table.rows.length, patients: table.rows.length - repeats };
  const unscored = size.rows - rows.length;
  const warnings = [
    table.skipped.length > 0 && `unused-rows: ${table.skipped.length} of the file's rows could not be used`,
    unscored > 0 &&
      `no-outcome: ${plural(unscored, "row")} with no usable outcome${outcome.time ? " or time" : ""}, not scored`,
    question.idColumn !== null &&
      id === null &&
      `no-id: the table has no column "${question.idColumn}", so each row is taken as a different patient. Name it with --id`,
    ...scorer.warnings(),
  ].filter((warning) => warning !== false);
  return {
    ...observed,
    model,
    tableColumns,
    size,
    rows,
    columns,
    linearPredictor,
    competingPredictor,
    warnings,
  };
}
