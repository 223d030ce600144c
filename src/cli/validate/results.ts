import { didYouMean } from "../../config/problem.js";
import { SprimeError, UsageError } from "../../errors.js";
import { LIMITS } from "../../limits.js";
import { plural } from "../../plural.js";
import { type RawColumn, withoutCodes } from "../../tables/columns/cells.js";
import { levelFinder, readLevels } from "../../tables/columns/levels.js";
import { isNumeric } from "../../tables/columns/read-column.js";
import { columnNamed } from "../../tables/scoring/model-columns.js";
import { gather } from "../../validation/columns.js";
import { compareWithScore, type ScoreComparison } from "../../validation/compare.js";
import { FEWEST_SCORED, type SubgroupColumn, type Validation } from "../../validation/types.js";
import { validate } from "../../validation/validate.js";
import type { ValidateFlags } from "./flags.js";
import type { ScoredTable } from "./scored-table.js";

/** What `validate --json` prints. */
export interface TableValidation extends Validation {
  readonly modelId: string;
  readonly comparison: (ScoreComparison & { readonly column: string }) | null;
  readonly warnings: readonly string[];
}

/** The usual minimum of events, and of rows without one, for validating a model on new data. */
const ADVISED_EVENTS = 100;

/**
 * The column that a flag names. If it is also a covariate, the fit's codes for missing values apply to it.
 */
function flagColumn({ tableColumns, model }: ScoredTable, flag: string, name: string): RawColumn {
  const column = columnNamed(tableColumns, name);
  const names = tableColumns.map((one) => one.name);
  if (!column) throw new UsageError(`${flag}: the table has no column "${name}"${didYouMean(name, names)}`);
  return withoutCodes(column, model.covariates.find((one) => one.name === column.name)?.missing ?? []);
}

function subgroupColumns(scored: ScoredTable, lists: readonly string[]): SubgroupColumn[] {
  const isColumn = (text: string): boolean => scored.tableColumns.some(({ name }) => name === text);
  const names = lists.flatMap((list) =>
    isColumn(list) ? [list] : list.split(",").map((name) => name.trim()),
  );
  return [...new Set(names)].map((name) => {
    const column = flagColumn(scored, "--by", name);
    const cells = Array.from(scored.rows, (row) => column.cellAt(row));
    const levels = readLevels(cells).map((level) => level.name.replace(/^(-?\d+)\.0+$/, "$1"));
    if (levels.length > LIMITS.levels)
      throw new UsageError(
        `--by: "${name}" has more than ${LIMITS.levels} different values. Put them in bands first`,
      );
    return { variable: column.name, levels, level: cells.map(levelFinder(levels)) };
  });
}

function comparisonOf(scored: ScoredTable, name: string): NonNullable<TableValidation["comparison"]> {
  if (scored.columns.kind === "number")
    throw new UsageError("--compare: it sets two AUCs side by side, and the model forecasts a number");
  const column = flagColumn(scored, "--compare", name);
  if (!isNumeric(column.numbers)) throw new SprimeError(`--compare: "${column.name}" is not numeric`);
  const comparison = compareWithScore(scored.columns, gather(column.numbers.values, scored.rows));
  if (comparison) return { column: column.name, ...comparison };
  throw new SprimeError(
    `--compare: the rows that have "${column.name}" give no AUC. It takes ${FEWEST_SCORED} patients, some with the event and some known to be without`,
  );
}

function scoreWarnings(
  scored: ScoredTable,
  scores: Validation,
  subgroups: readonly SubgroupColumn[],
): string[] {
  const { events, patients, observedOverExpected } = scores;
  const { counts } = scored.model;
  const omitted = subgroups.reduce((sum, { levels }) => sum + levels.length, 0) - scores.subgroups.length;
  const fitEvents = scored.outcome.event ? scored.outcome.values.filter((value) => value === 1).length : null;
  return [
    scored.horizon === Infinity &&
      "no-horizon: the model gives no risk, so only its concordance is scored. Fit it again with --horizon",
    Number.isFinite(scored.horizon) &&
      observedOverExpected === null &&
      "short-follow-up: nobody was followed as far as the horizon, so the risks cannot be scored. Is the time in the unit of the fit?",
    events !== null &&
      Math.min(events, patients - events) < ADVISED_EVENTS &&
      `imprecise: the scores are rough until ${ADVISED_EVENTS} rows have the outcome and as many do not`,
    omitted > 0 &&
      `small-subgroups: ${plural(omitted, "level")} of --by with under ${FEWEST_SCORED} patients, not scored`,
    counts.rows === scored.size.rows &&
      counts.withOutcome === patients &&
      counts.events === fitEvents &&
      "same-counts: the table has the counts of the one that the model was fitted on. If it is that table, the scores flatter the model",
  ].filter((warning) => warning !== false);
}

function comparisonWarnings({ comparison, patients }: Omit<TableValidation, "warnings">): string[] {
  if (!comparison) return [];
  const { column, auc } = comparison;
  const lacking = patients - comparison.patients;
  return [
    lacking > 0 &&
      `compare-gaps: ${column} is missing in ${plural(lacking, "row")}, so both AUCs of the comparison rest on the others`,
    auc < 0.5 &&
      `compare-reversed: a higher ${column} goes with a lower risk. Read the other way, its AUC is ${(1 - auc).toFixed(3)}`,
  ].filter((warning) => warning !== false);
}

export function resultsOf(scored: ScoredTable, { by = [], compare }: ValidateFlags): TableValidation {
  const subgroups = subgroupColumns(scored, by);
  const scores = validate({ ...scored.columns, subgroups });
  if (!scores)
    throw new SprimeError(
      `It takes ${FEWEST_SCORED} patients with an outcome to score a model, and the table has fewer`,
    );
  const comparison = compare === undefined ? null : comparisonOf(scored, compare);
  const results = { ...scores, modelId: scored.model.id, comparison };
  return {
    ...results,
    warnings: [
      ...scored.warnings,
      ...scoreWarnings(scored, scores, subgroups),
      ...comparisonWarnings(results),
    ],
  };
}
