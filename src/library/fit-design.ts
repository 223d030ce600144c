import { didYouMean } from "../config/problem.js";
import { SprimeError, UsageError } from "../errors.js";
import { Estimator, type EstimatorUse, type RefitResult } from "../estimator/estimator.js";
import type { Coefficient, Column, ModelOptions } from "../estimator/types.js";
import { foldName } from "../formats/names.js";
import type { Covariate } from "../tables/covariates.js";
import type { TableDesign } from "../tables/design.js";
import { tableWarnings } from "../tables/table-warnings.js";
import { type TableTerm, termsOf } from "../tables/terms.js";
import type { CheckedOptions } from "./fit-options.js";

export interface TableFit extends RefitResult {
  readonly design: TableDesign;
  /** The options that the estimator was given. */
  readonly options: ModelOptions;
  /** What each of the summary's coefficients stands for. */
  readonly terms: readonly TableTerm[];
}

function curvedCovariate(name: string, covariates: readonly Covariate[]): string {
  const found =
    covariates.find((one) => one.name === name) ??
    covariates.find((one) => foldName(one.name) === foldName(name));
  const names = covariates.map((one) => one.name);
  if (!found) throw new UsageError(`curves: "${name}" is not among the covariates${didYouMean(name, names)}`);
  if (found.levels) throw new UsageError(`curves: "${name}" holds levels, or only 0 and 1, and has no curve`);
  return found.name;
}

function modelOptionsOf({ outcome, covariates }: TableDesign, given: CheckedOptions): ModelOptions {
  const { indicators, horizon, imputation, projection, projections, sparsity, bandwidth } = given;
  const { penalty, gamma, lambda, seed } = given;
  const keep = covariates.filter(({ isKept }) => isKept).map(({ name }) => name);
  const imputing = { imputation, projection, projections, sparsity, bandwidth };
  const curves =
    typeof given.curves === "object"
      ? given.curves.map((name) => curvedCovariate(name, covariates))
      : given.curves;
  const terms = { keep, indicators, curves };
  return { family: outcome.family, ...terms, horizon, ...imputing, penalty, gamma, lambda, seed };
}

function gatherRow(row: Float64Array, columns: readonly Float64Array[], i: number): void {
  for (let j = 0; j < row.length; j++) row[j] = columns[j]![i]!;
}

function refit(
  { covariates, outcome, ids, patients }: TableDesign,
  options: ModelOptions,
  use: EstimatorUse,
): RefitResult {
  const columns = covariates.map(
    ({ name, levels, min, max, isLog }): Column => ({
      name,
      levels,
      min,
      max,
      transform: isLog ? "log" : "none",
    }),
  );
  const estimator = new Estimator(columns, options, use);
  const row = new Float64Array(columns.length);
  const values = covariates.map((covariate) => covariate.values);
  estimator.expect(ids.length);
  for (let i = 0; i < ids.length; i++) {
    gatherRow(row, values, i);
    const details = { patient: patients[i], duration: outcome.time?.numbers.values[i] };
    estimator.add(ids[i]!, row, outcome.values[i]!, details);
  }
  return estimator.refit();
}

/** Fits a table once. The summary has the coefficients in the table's order, and the table's warnings too. */
export function fitDesign(design: TableDesign, given: CheckedOptions, use: EstimatorUse = {}): TableFit {
  const options = modelOptionsOf(design, given);
  const possible = termsOf(design, options.indicators);
  if (new Set(possible.map(({ key }) => key)).size < possible.length)
    throw new SprimeError(
      'A column is called what another\'s coefficient would be. Rename those with "=" or ":"',
    );
  const result = refit(design, options, use);
  const { summary } = result;
  const byKey = new Map(summary.coefficients.map((coefficient) => [coefficient.name, coefficient]));
  const terms = possible.filter(({ key }) => byKey.has(key));
  const coefficients = terms.map(({ key, name }): Coefficient => ({ ...byKey.get(key)!, name }));
  const warnings = [...tableWarnings(design, given.family !== undefined), ...summary.warnings];
  const { event, values } = design.outcome;
  const events = event ? values.filter((value) => value === 1).length : null;
  return { ...result, design, options, terms, summary: { ...summary, events, coefficients, warnings } };
}
