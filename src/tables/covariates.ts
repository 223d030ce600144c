import { didYouMean } from "../config/problem.js";
import { SprimeError, UsageError } from "../errors.js";
import type { AssignedRoles, CellValue } from "./column-roles.js";
import type { RawColumn } from "./columns/cells.js";
import { unitsBeside } from "./columns/column-signs.js";
import { levelFinder } from "./columns/levels.js";
import {
  LEFT_OUT_REASONS,
  type LeftOutReason,
  readColumn,
  type TypedColumn,
  type TypeHint,
} from "./columns/read-column.js";
import { rangeOf } from "./columns/spread.js";

/** A column as it is modelled: `values`, `min` and `max` are logarithms where `isLog`. */
export interface Covariate extends TypedColumn {
  /** Its place among the table's columns. */
  readonly position: number;
  readonly unit: string | null;
  readonly isLog: boolean;
  /** Whether it is exempt from the penalty, as `keep` asks. */
  readonly isKept: boolean;
  readonly missingCodes: readonly CellValue[];
}

export interface LeftOut {
  readonly column: string;
  readonly reason: LeftOutReason;
}

/** Takes the logarithm of each value. Zero and negative values become gaps. */
export function logarithms(name: string, values: Float64Array): Float64Array {
  if (!values.some((value) => value > 0)) throw new SprimeError(`log: "${name}" has no value above zero`);
  return values.map((value) => (value > 0 ? Math.log(value) : Number.NaN));
}

/** Turns a modelled value back into the table's unit, and rounds off the error that the logarithm left. */
export function inOwnUnit({ isLog }: { readonly isLog: boolean }, modelled: number): number {
  return isLog ? Number(Math.exp(modelled).toPrecision(14)) : modelled;
}

function onLogScale(column: TypedColumn): TypedColumn {
  if (column.kind !== "numeric")
    throw new UsageError(`log: "${column.name}" holds levels, or only 0 and 1, and has no logarithm`);
  const values = logarithms(column.name, column.values);
  const [min, max] = rangeOf(values);
  return { ...column, values, min, max };
}

function withReference(column: TypedColumn, reference: CellValue): TypedColumn {
  const levels = column.levels!;
  const first = levelFinder(levels)(reference);
  if (!(first >= 0)) {
    const suggestion = didYouMean(String(reference), levels);
    throw new UsageError(`reference: "${column.name}" has no level "${reference}"${suggestion}`);
  }
  return {
    ...column,
    levels: [levels[first]!, ...levels.toSpliced(first, 1)],
    values: column.values.map((level) => (level === first ? 0 : level < first ? level + 1 : level)),
  };
}

function unitOf({ name, unit }: RawColumn, { columns }: AssignedRoles): string | null {
  const beside = unitsBeside(name, columns);
  return unit ?? (beside.length === 1 ? beside[0]!.name : null);
}

function readCovariate(
  column: RawColumn,
  roles: AssignedRoles,
  isLimited: boolean,
): TypedColumn | LeftOutReason {
  if (column === roles.id) return "identifier";
  if (column.name === "") return "unnamed";
  const isNamed = roles.covariates.includes(column) || roles.keep.includes(column);
  if (roles.ignore.includes(column) || (isLimited && !isNamed)) return "ignored";
  const reference = roles.reference.get(column);
  const isLog = roles.log.includes(column);
  let hint: TypeHint = isNamed || isLog ? "named" : "none";
  if (roles.categorical.includes(column) || reference !== undefined) hint = "categorical";
  const typed = readColumn(column, hint);
  if (typeof typed === "string") return typed;
  if (isLog) return onLogScale(typed);
  return reference === undefined ? typed : withReference(typed, reference);
}

/** Makes each column a covariate, or says why it is none. With `isLimited`, only those that the user named. */
export function readCovariates(
  roles: AssignedRoles,
  isLimited: boolean,
): { covariates: Covariate[]; leftOut: LeftOut[] } {
  const covariates: Covariate[] = [];
  const leftOut: LeftOut[] = [];
  for (const [position, column] of roles.columns.entries()) {
    if (column === roles.outcome || column === roles.time) continue;
    const verdict = readCovariate(column, roles, isLimited);
    const [isLog, isKept] = [roles.log.includes(column), roles.keep.includes(column)];
    if (typeof verdict !== "string")
      covariates.push({
        ...verdict,
        position,
        unit: unitOf(column, roles),
        isLog,
        isKept,
        missingCodes: roles.missing.get(column)!,
      });
    else if (isKept)
      throw new UsageError(`keep: "${column.name}" is left out (${LEFT_OUT_REASONS[verdict]})`);
    else if (verdict !== "ignored" && roles.reference.has(column))
      throw new UsageError(`reference: "${column.name}" is left out (${LEFT_OUT_REASONS[verdict]})`);
    else leftOut.push({ column: column.name || `column ${position + 1}`, reason: verdict });
  }
  return { covariates, leftOut };
}
