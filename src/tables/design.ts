import { didYouMean } from "../config/problem.js";
import { SprimeError, UsageError } from "../errors.js";
import { foldName } from "../formats/names.js";
import { type DecimalMark, parseNumber } from "../formats/values/number.js";
import { LIMITS } from "../limits.js";
import { type Numbers, type RawColumn, type RawTable, readColumns } from "./cells.js";
import { hasMixedUnits } from "./column-signs.js";
import {
  type Covariate,
  isNumeric,
  LEFT_OUT_REASONS,
  type LeftOutReason,
  readColumn,
} from "./read-column.js";

/** Which column plays which part. */
export interface ColumnOptions<Name extends string = string> {
  /** The numeric column to explain. */
  readonly outcome: Name;
  /** The column that identifies a patient. With it, the order of the rows does not affect the result. */
  readonly id?: Name;
  /** The only columns to use. If left out, every column that looks like a covariate. */
  readonly covariates?: readonly Name[];
  readonly ignore?: readonly Name[];
  /** Columns whose values are levels, though they may look like numbers. */
  readonly categorical?: readonly Name[];
}

export interface LeftOut {
  readonly column: string;
  readonly reason: LeftOutReason;
}

/** A table as the estimator takes it. */
export interface TableDesign {
  readonly outcome: { readonly name: string; readonly numbers: Numbers };
  /** Each with its place among the table's columns. */
  readonly covariates: readonly (Covariate & { readonly position: number })[];
  readonly leftOut: readonly LeftOut[];
  /** One for each row, and no two alike. */
  readonly ids: readonly string[];
  /** How many rows have the identifier of an earlier one. */
  readonly repeats: number;
  /** Numeric columns whose unit, in a column beside them, is not the same in every row. */
  readonly inMixedUnits: readonly string[];
}

function findColumn(columns: readonly RawColumn[], name: string, part: string): RawColumn {
  const exact = columns.filter((column) => column.name === name);
  const found =
    exact.length > 0 ? exact : columns.filter((column) => foldName(column.name) === foldName(name));
  if (found.length === 1) return found[0]!;
  if (found.length > 1)
    throw new UsageError(`${part}: the table has ${found.length} columns named "${name}"`);
  const names = columns.map((column) => column.name);
  // With no header, a suggestion would quote the first patient's row.
  const lacksHeader = names.some((one) => parseNumber(one) !== "not_a_number");
  const hint = lacksHeader ? ". Does it have a header row?" : didYouMean(name, names);
  throw new UsageError(`${part}: the table has no column "${name}"${hint}`);
}

function readOutcome({ name, numbers }: RawColumn): TableDesign["outcome"] {
  if (numbers.usable > 0 && isNumeric(numbers)) return { name, numbers };
  let cause = "has no value in any row";
  if (numbers.ambiguous > 0) cause = `holds ${LEFT_OUT_REASONS.ambiguous_numbers}`;
  else if (numbers.unreadable > 0) cause = "is not numeric. The model is linear: write a yes or no as 1 or 0";
  throw new SprimeError(`The outcome "${name}" ${cause}`);
}

/** The estimator keeps one row an identifier, so a repeated one is numbered. */
function identify(cells: readonly unknown[]): Pick<TableDesign, "ids" | "repeats"> {
  const seen = new Map<string, number>();
  let repeats = 0;
  const ids = cells.map((cell) => {
    const id = String(cell ?? "").trim();
    const earlier = seen.get(id) ?? 0;
    seen.set(id, earlier + 1);
    if (earlier > 0 && id !== "") repeats++;
    // No trimmed identifier starts with a space.
    return earlier > 0 ? ` ${earlier} ${id}` : id;
  });
  return { ids, repeats };
}

function check({ covariates, leftOut, ids }: TableDesign): void {
  if (covariates.length === 0) {
    const reasons = leftOut.map(({ column, reason }) => `"${column}" (${LEFT_OUT_REASONS[reason]})`);
    const cause = reasons.length > 0 ? `Left out: ${reasons.join(", ")}` : "The table has only the outcome";
    throw new SprimeError(`No column can serve as a covariate. ${cause}`);
  }
  const twice = covariates.find(({ name }, j) => covariates.findIndex((other) => other.name === name) < j);
  if (twice) throw new SprimeError(`Two columns are called "${twice.name}". Rename one`);
  if (covariates.length > LIMITS.variables) {
    throw new SprimeError(
      `The table has ${covariates.length} covariates, and the limit is ${LIMITS.variables}`,
    );
  }
  if (ids.length > LIMITS.patientsPerWindow) {
    throw new SprimeError(`The table has ${ids.length} rows, and the limit is ${LIMITS.patientsPerWindow}`);
  }
}

export function designOf(table: RawTable, options: ColumnOptions, decimal: DecimalMark): TableDesign {
  if (table.rows.length === 0) throw new SprimeError("The table has no rows");
  const columns = readColumns(table, decimal);
  const outcome = findColumn(columns, options.outcome, "outcome");
  const id = options.id === undefined ? null : findColumn(columns, options.id, "id");
  if (id === outcome) throw new UsageError(`id: "${id.name}" is the outcome`);
  const listed = (part: "covariates" | "ignore" | "categorical"): RawColumn[] => {
    const found = (options[part] ?? []).map((name) => findColumn(columns, name, part));
    if (found.includes(outcome)) throw new UsageError(`${part}: "${outcome.name}" is the outcome`);
    return found;
  };
  const [named, ignored, categorical] = [listed("covariates"), listed("ignore"), listed("categorical")];

  const covariates: TableDesign["covariates"][number][] = [];
  const leftOut: LeftOut[] = [];
  const judge = (column: RawColumn): Covariate | LeftOutReason => {
    if (column === id) return "identifier";
    if (column.name === "") return "unnamed";
    if (ignored.includes(column) || (options.covariates && !named.includes(column))) return "ignored";
    if (categorical.includes(column)) return readColumn(column, "categorical");
    return readColumn(column, named.includes(column) ? "named" : "none");
  };
  for (const [position, column] of columns.entries()) {
    if (column === outcome) continue;
    const verdict = judge(column);
    if (typeof verdict === "string")
      leftOut.push({ column: column.name || `column ${position + 1}`, reason: verdict });
    else covariates.push({ ...verdict, position });
  }
  const patients = id
    ? identify(id.cells())
    : { ids: table.rows.map((_, row) => String(row + 1)), repeats: 0 };
  const numeric = [outcome, ...covariates.filter(({ kind }) => kind === "numeric")].map(({ name }) => name);
  const inMixedUnits = numeric.filter((name) => hasMixedUnits(name, columns));
  const design = { outcome: readOutcome(outcome), covariates, leftOut, inMixedUnits, ...patients };
  check(design);
  return design;
}
