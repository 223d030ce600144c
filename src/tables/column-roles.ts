import { didYouMean } from "../config/problem.js";
import { UsageError } from "../errors.js";
import type { Family } from "../estimator/types.js";
import { foldName } from "../formats/names.js";
import { parseNumber } from "../formats/values/number.js";
import { type RawColumn, withoutCodes } from "./columns/cells.js";

/** A cell's value as an option names it. */
export type CellValue = string | number | boolean;

/** Which column plays which role. */
export interface ColumnOptions<Name extends string = string> {
  /** The column to explain: a number, or whether an event happened. */
  readonly outcome: Name;
  /** If left out: `cox` with `time`, `logistic` with `event` or for an outcome of two words, else `linear`. */
  readonly family?: Family | undefined;
  /** Which of the outcome's two values is the event. */
  readonly event?: CellValue | undefined;
  /** For Cox: a third value of the outcome, for an event that rules out the one of interest. */
  readonly competing?: CellValue | undefined;
  /** For Cox: the column with the time to the event or to censoring. */
  readonly time?: Name | undefined;
  /** The column that identifies a patient. Rows that share a value are episodes of one patient. */
  readonly id?: Name | undefined;
  /** The only columns to use. If left out, every column that looks like a covariate. */
  readonly covariates?: readonly Name[] | undefined;
  readonly ignore?: readonly Name[] | undefined;
  /** Columns whose values are levels, though they may look like numbers. */
  readonly categorical?: readonly Name[] | undefined;
  /** Covariates to adjust for, which are not penalised. */
  readonly keep?: readonly Name[] | undefined;
  /** Columns to model on the scale of the natural logarithm. */
  readonly log?: readonly Name[] | undefined;
  /** By column, the level with which the others are compared. */
  readonly reference?: { readonly [Column in Name]?: CellValue } | undefined;
  /** Values that mean "missing", in every column or by column. */
  readonly missing?: readonly CellValue[] | { readonly [Column in Name]?: readonly CellValue[] } | undefined;
}

/** The options with each name replaced by its column. */
export interface AssignedRoles extends Readonly<Record<ListedRole, readonly RawColumn[]>> {
  /** All of the table's columns, with a gap for each value that `missing` names. */
  readonly columns: readonly RawColumn[];
  readonly missing: ReadonlyMap<RawColumn, readonly CellValue[]>;
  readonly outcome: RawColumn;
  readonly time: RawColumn | null;
  readonly id: RawColumn | null;
  readonly reference: ReadonlyMap<RawColumn, CellValue>;
}

type ListedRole = "covariates" | "ignore" | "categorical" | "keep" | "log";

function findColumn(columns: readonly RawColumn[], name: string, role: string): RawColumn {
  const exact = columns.filter((column) => column.name === name);
  const found =
    exact.length > 0 ? exact : columns.filter((column) => foldName(column.name) === foldName(name));
  if (found.length === 1) return found[0]!;
  if (found.length > 1)
    throw new UsageError(`${role}: the table has ${found.length} columns named "${name}"`);
  const names = columns.map((column) => column.name);
  // With no header, a suggestion would quote the first patient's row.
  const lacksHeader = names.some((one) => parseNumber(one) !== "not_a_number");
  const hint = lacksHeader ? ". Does it have a header row?" : didYouMean(name, names);
  throw new UsageError(`${role}: the table has no column "${name}"${hint}`);
}

function missingCodesOf(columns: readonly RawColumn[], { missing = [], id }: ColumnOptions): CellValue[][] {
  const identifiers = id === undefined ? null : findColumn(columns, id, "id");
  if (Array.isArray(missing)) return columns.map((column) => (column === identifiers ? [] : missing));
  const codes = columns.map((): CellValue[] => []);
  for (const [name, values] of Object.entries(missing))
    codes[columns.indexOf(findColumn(columns, name, "missing"))]!.push(...(values ?? []));
  return codes;
}

export function assignRoles(asRead: readonly RawColumn[], options: ColumnOptions): AssignedRoles {
  const codes = missingCodesOf(asRead, options);
  const columns = asRead.map((column, j) => withoutCodes(column, codes[j]!));
  const taken = new Map<RawColumn, string>();
  const find = (name: string, role: string, mayBe?: string): RawColumn => {
    const column = findColumn(columns, name, role);
    const other = taken.get(column);
    if (other && other !== mayBe) throw new UsageError(`${role}: "${column.name}" is the ${other}`);
    return column;
  };
  const single = (role: "outcome" | "time" | "id"): RawColumn | null => {
    const name = options[role];
    const column = name === undefined ? null : find(name, role);
    if (column && role !== "id") taken.set(column, role);
    return column;
  };
  const listed = (role: ListedRole, mayBe?: string): RawColumn[] =>
    (options[role] ?? []).map((name) => find(name, role, mayBe));
  const references = Object.entries(options.reference ?? {}).filter(([, level]) => level !== undefined);
  return {
    columns,
    missing: new Map(columns.map((column, j) => [column, codes[j]!])),
    outcome: single("outcome")!,
    time: single("time"),
    id: single("id"),
    covariates: listed("covariates"),
    ignore: listed("ignore", "time"),
    categorical: listed("categorical"),
    keep: listed("keep"),
    log: listed("log", "outcome"),
    reference: new Map(references.map(([name, level]) => [find(name, "reference"), level!])),
  };
}
