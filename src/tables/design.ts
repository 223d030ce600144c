import { SprimeError } from "../errors.js";
import { foldName } from "../formats/names.js";
import type { DecimalMark } from "../formats/values/number.js";
import { LIMITS } from "../limits.js";
import { type AssignedRoles, assignRoles, type ColumnOptions } from "./column-roles.js";
import { type RawTable, readColumns } from "./columns/cells.js";
import { LEFT_OUT_REASONS } from "./columns/read-column.js";
import { type Covariate, type LeftOut, readCovariates } from "./covariates.js";
import { identify, type TableEpisodes } from "./episodes.js";
import { hasFilePerPatient } from "./file-per-patient.js";
import { readOutcome, type TableOutcome } from "./outcome.js";
import { findStartColumn, refuseIntervals, type StartColumn } from "./start-stop.js";

/** Each level but the first has a coefficient, and a fit's time grows with the cube of their number. */
const MOST_COEFFICIENTS = 2_000;

/** A table as the estimator takes it. */
export interface TableDesign extends TableEpisodes {
  readonly roles: AssignedRoles;
  readonly outcome: TableOutcome;
  /** The covariates in the order of their names, so that the order of the table's columns changes no estimate. */
  readonly covariates: readonly Covariate[];
  readonly leftOut: readonly LeftOut[];
  /** For Cox: a column that says when each row's follow-up starts, which the model does not honour. */
  readonly start: StartColumn | null;
  /** Whether the table has no `id`, and came from a folder that seems to have a file for each patient. */
  readonly isFilePerPatient: boolean;
}

export function checkSize(rows: number, columns: number): void {
  if (rows === 0) throw new SprimeError("The table has no rows");
  if (rows > LIMITS.patientsPerWindow)
    throw new SprimeError(`The table has more rows than the limit, which is ${LIMITS.patientsPerWindow}`);
  if (columns > LIMITS.tableColumns)
    throw new SprimeError(`The table has more columns than the limit, which is ${LIMITS.tableColumns}`);
}

function checkCovariates(covariates: readonly Covariate[], leftOut: readonly LeftOut[]): void {
  if (covariates.length === 0) {
    const reasons = leftOut.map(({ column, reason }) => `"${column}" (${LEFT_OUT_REASONS[reason]})`);
    const cause = reasons.length > 0 ? `Left out: ${reasons.join(", ")}` : "The table has only the outcome";
    throw new SprimeError(`No column can serve as a covariate. ${cause}`);
  }
  if (covariates.length > LIMITS.variables) {
    throw new SprimeError(
      `The table has ${covariates.length} covariates, and the limit is ${LIMITS.variables}`,
    );
  }
  const coefficients = covariates.reduce((sum, { levels }) => sum + (levels ? levels.length - 1 : 1), 0);
  if (coefficients > MOST_COEFFICIENTS) {
    throw new SprimeError(
      `The covariates and their levels need ${coefficients} coefficients, and the limit is ${MOST_COEFFICIENTS}. Leave some out`,
    );
  }
  const twice = covariates.find(({ name }, j) => covariates.findIndex((other) => other.name === name) < j);
  if (twice) throw new SprimeError(`Two columns are called "${twice.name}". Rename one`);
}

function inOrderOfName(covariates: readonly Covariate[]): Covariate[] {
  return covariates
    .map((covariate) => ({ covariate, key: `${foldName(covariate.name)}\0${covariate.name}` }))
    .sort((a, b) => (a.key < b.key ? -1 : 1))
    .map(({ covariate }) => covariate);
}

export const inTableOrder = (covariates: readonly Covariate[]): Covariate[] =>
  covariates.toSorted((a, b) => a.position - b.position);

/** By categorical covariate, the level with which the others are compared. */
export function referencesOf({ covariates }: TableDesign): Record<string, string> {
  const categorical = inTableOrder(covariates).filter(({ kind }) => kind === "categorical");
  return Object.fromEntries(categorical.map(({ name, levels }) => [name, levels![0]!]));
}

export function designOf(table: RawTable, options: ColumnOptions, decimal: DecimalMark): TableDesign {
  checkSize(table.rows.length, table.columns.length);
  const roles = assignRoles(readColumns(table, decimal), options);
  const outcome = readOutcome(roles, options);
  const start = findStartColumn(roles);
  refuseIntervals(start, roles);
  const found = readCovariates(roles, options.covariates !== undefined);
  checkCovariates(found.covariates, found.leftOut);
  const covariates = inOrderOfName(found.covariates);
  const contents = [...covariates, outcome, outcome.time?.numbers ?? outcome].map(({ values }) => values);
  const isFilePerPatient = !roles.id && hasFilePerPatient(table.files ?? [], roles.columns);
  const episodes = identify(roles.id, contents);
  return { roles, outcome, covariates, leftOut: found.leftOut, start, isFilePerPatient, ...episodes };
}
