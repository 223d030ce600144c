import { didYouMean } from "../config/problem.js";
import { SprimeError, UsageError } from "../errors.js";
import type { CellValue, ColumnParts } from "./column-parts.js";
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
  /** Whether the penalty leaves it alone. */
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

function unitOf({ name, unit }: RawColumn, { columns }: ColumnParts): string | null {
  const beside = unitsBeside(name, columns);
  return unit ?? (beside.length === 1 ? beside[0]!.name : null);
}

function readCovariate(
  column: RawColumn,
  parts: ColumnParts,
  isLimited: boolean,
): TypedColumn | LeftOutReason {
  if (column === parts.id) return "identifier";
  if (column.name === "") return "unnamed";
  const isNamed = parts.covariates.includes(column) || parts.keep.includes(column);
  if (parts.ignore.includes(column) || (isLimited && !isNamed)) return "ignored";
  const reference = parts.reference.get(column);
  const isLog = parts.log.includes(column);
  let hint: TypeHint = isNamed || isLog ? "named" : "none";
  if (parts.categorical.includes(column) || reference !== undefined) hint = "categorical";
  const typed = readColumn(column, hint);
  if (typeof typed === "string") return typed;
  if (isLog) return onLogScale(typed);
  return reference === undefined ? typed : withReference(typed, reference);
}

/** Makes each column a covariate, or says why it is none. With `isLimited`, only those that the user named. */
export function readCovariates(
  parts: ColumnParts,
  isLimited: boolean,
): { covariates: Covariate[]; leftOut: LeftOut[] } {
  const covariates: Covariate[] = [];
  const leftOut: LeftOut[] = [];
  for (const [position, column] of parts.columns.entries()) {
    if (column === parts.outcome || column === parts.time) continue;
    const verdict = readCovariate(column, parts, isLimited);
    const [isLog, isKept] = [parts.log.includes(column), parts.keep.includes(column)];
    if (typeof verdict !== "string")
      covariates.push({
        ...verdict,
        position,
        unit: unitOf(column, parts),
        isLog,
        isKept,
        missingCodes: parts.missing.get(column)!,
      });
    else if (isKept)
      throw new UsageError(`keep: "${column.name}" is left out (${LEFT_OUT_REASONS[verdict]})`);
    else if (verdict !== "ignored" && parts.reference.has(column))
      throw new UsageError(`reference: "${column.name}" is left out (${LEFT_OUT_REASONS[verdict]})`);
    else leftOut.push({ column: column.name || `column ${position + 1}`, reason: verdict });
  }
  return { covariates, leftOut };
}
