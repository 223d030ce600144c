import { SprimeError } from "../errors.js";
import type { RefitResult } from "../estimator/estimator.js";
import { Imputer } from "../estimator/imputer.js";
import type { FitSummary, ImputedCell } from "../estimator/types.js";
import { foldName } from "../formats/names.js";
import { levelFinder, readNumbersIn } from "../tables/cells.js";
import type { LeftOut, TableDesign } from "../tables/design.js";
import type { Covariate } from "../tables/read-column.js";

export interface ObservedValue {
  readonly value: number | string;
  readonly imputed: false;
}

export interface ImputedValue {
  readonly value: number | string;
  readonly imputed: true;
  /** The 90% interval; null for a level. */
  readonly low: number | null;
  readonly high: number | null;
  /** For a level, the likeliest ones that together hold 90%. */
  readonly plausible: readonly string[] | null;
  /** The effective number of donors. */
  readonly donors: number;
  /** `linear` where there was no donor. */
  readonly method: "kernel" | "linear";
}

/** Any of the table's columns may be left out. */
export type Patient<Row> = { readonly [Name in keyof Row]?: unknown };

export interface Model<Row = Record<string, unknown>> extends Omit<FitSummary, "refit"> {
  /** The columns that are no covariates, and why. */
  readonly leftOut: readonly LeftOut[];
  /** Each covariate's value, with the gaps filled. */
  impute(patient: Patient<Row>): { [Name in keyof Row]?: ObservedValue | ImputedValue };
  /** The expected outcome, with the gaps filled. */
  predict(patient: Patient<Row>): number;
}

/** A patient's own cell: `constructor` is a fair name for a column. */
export function cellOf(row: object, name: string): unknown {
  return Object.hasOwn(row, name) ? (row as Record<string, unknown>)[name] : undefined;
}

/** In a table a bad cell is counted. For one patient there is nowhere to count it, so it is refused. */
function cellReader({ name, kind, levels, numbers }: Covariate): (cell: unknown) => number {
  const findLevel = levels && levelFinder(levels);
  return (cell) => {
    if (kind === "categorical") {
      const level = findLevel!(cell);
      if (level === -1) throw new SprimeError(`"${name}" has a level that the table did not have`);
      return level;
    }
    const { values, unreadable, ambiguous } = readNumbersIn(numbers!.unit, [cell], undefined);
    if (unreadable + ambiguous > 0) throw new SprimeError(`"${name}" is neither a finite number nor missing`);
    if (findLevel?.(values[0]) === -1)
      throw new SprimeError(`"${name}" must be 0 or 1, as it was in the table`);
    return values[0]!;
  };
}

function shown(
  { kind, levels }: Covariate,
  given: number,
  cell: ImputedCell | null,
): ObservedValue | ImputedValue {
  const number = cell?.value ?? given;
  const value = kind === "categorical" ? levels![number]! : number;
  if (!cell) return { value, imputed: false };
  const { donors, method } = cell;
  let { low, high }: Pick<ImputedValue, "low" | "high"> = cell;
  if (kind === "binary") [low, high] = [Math.min(...cell.plausible!), Math.max(...cell.plausible!)];
  if (kind === "categorical") [low, high] = [null, null];
  const plausible = kind === "categorical" ? cell.plausible!.map((level) => levels![level]!) : null;
  return { value, imputed: true, low, high, plausible, donors, method };
}

export function modelOf(
  { covariates, leftOut, outcome }: TableDesign,
  { summary, snapshot }: RefitResult,
): Model {
  const imputer = new Imputer(snapshot);
  const readers = covariates.map(cellReader);
  const columns = new Set([
    outcome.name,
    ...leftOut.map(({ column }) => column),
    ...covariates.map(({ name }) => name),
  ]);
  const byFoldedName = new Map(covariates.map(({ name }) => [foldName(name), name]));

  function read(patient: object): Float64Array {
    if (typeof patient !== "object" || patient === null || Array.isArray(patient)) {
      throw new SprimeError("A patient must be one object, with values by column name");
    }
    // Passed over, such a key would turn a measurement into a gap.
    for (const key of Object.keys(patient)) {
      const meant = !columns.has(key) && byFoldedName.get(foldName(key));
      if (meant) throw new SprimeError(`The table had no column "${key}"; did you mean ${meant}?`);
    }
    return Float64Array.from(covariates, ({ name }, j) => readers[j]!(cellOf(patient, name)));
  }

  const { refit: _, ...figures } = summary;
  return {
    ...figures,
    leftOut,
    impute(patient): Record<string, ObservedValue | ImputedValue> {
      const x = read(patient);
      const { cells } = imputer.impute(x);
      return Object.fromEntries(
        covariates.map((covariate, j) => [covariate.name, shown(covariate, x[j]!, cells[j]!)]),
      );
    },
    predict: (patient) => imputer.impute(read(patient)).prediction,
  };
}
