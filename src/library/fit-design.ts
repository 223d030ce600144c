import { Estimator, type RefitResult } from "../estimator/estimator.js";
import type { ModelOptions } from "../estimator/types.js";
import type { TableDesign } from "../tables/design.js";
import { tableWarnings } from "../tables/table-warnings.js";

/** One cold fit. Its summary has the table's warnings too. */
export function fitDesign(design: TableDesign, options: ModelOptions): RefitResult {
  const { covariates, outcome, ids } = design;
  const columns = covariates.map(({ name, levels, min, max }) => ({ name, levels, min, max }));
  const estimator = new Estimator(columns, options);
  const row = new Float64Array(columns.length);
  for (let i = 0; i < ids.length; i++) {
    for (let j = 0; j < row.length; j++) row[j] = covariates[j]!.values[i]!;
    estimator.add(ids[i]!, row, outcome.numbers.values[i]!);
  }
  const result = estimator.refit();

  const names = covariates.flatMap(({ name, kind, levels }) =>
    kind === "categorical" ? levels!.slice(1).map((level) => `${name}=${level}`) : [name],
  );
  const coefficients = result.summary.coefficients.map((coefficient, k) => ({
    ...coefficient,
    name: names[k]!,
  }));
  const warnings = [...tableWarnings(design), ...result.summary.warnings];
  return { ...result, summary: { ...result.summary, coefficients, warnings } };
}
