import { modelSchema } from "../../../src/config/sections/model-schema.js";
import { Estimator } from "../../../src/estimator/estimator.js";
import { Imputer } from "../../../src/estimator/imputer.js";
import { type PaperSetting, paperCohort } from "../../../src/simulate/paper-cohort.js";
import type { Rows } from "./transcription.js";

/** A simulated cohort in which each covariate has a mean and a unit of its own. */
export function cohortOf(setting: PaperSetting, seed: number) {
  const { x, full, y, beta } = paperCohort(setting, seed);
  const unit = (j: number) => 10 ** ((j % 4) - 1);
  const rowsOf = (flat: Float64Array) =>
    Array.from(y, (_, i) => beta.map((_, j) => (flat[i * beta.length + j] + j) * unit(j)));
  return { rows: rowsOf(x), full: rowsOf(full), y: [...y], beta: beta.map((value, j) => value / unit(j)) };
}

export function fitted(rows: Rows, y: number[], model = {}) {
  const options = modelSchema.parse(model);
  const columns = rows[0].map((_, j) => ({ name: `x${j + 1}`, levels: null, min: -Infinity, max: Infinity }));
  const estimator = new Estimator(columns, options, { threads: 1 });
  for (const [i, row] of rows.entries()) estimator.add(`p${i}`, Float64Array.from(row), y[i]);
  const { summary, snapshot } = estimator.refit();
  const imputer = new Imputer(snapshot);
  const cells = rows.map((row) => imputer.impute(Float64Array.from(row)).cells);
  return {
    ...summary,
    options,
    cells,
    estimates: summary.coefficients.map(({ estimate }) => estimate),
    filled: rows.map((row, i) => row.map((value, j) => cells[i][j]?.value ?? value)),
  };
}
