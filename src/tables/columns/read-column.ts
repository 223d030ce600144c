import type { Column } from "../../estimator/types.js";
import { LIMITS } from "../../limits.js";
import { hasFractions, type Numbers, type RawColumn } from "./cells.js";
import { holdsTimes, isNamedLikeIdentifier, isNumericTime, isSerialNumber } from "./column-signs.js";
import { type LevelCount, levelFinder, readLevels } from "./levels.js";
import { surelyHoldsCodes } from "./number-codes.js";
import { rangeOf } from "./spread.js";
import { holdsMultiSelect } from "./ticked-boxes.js";
import { splitKnownUnit } from "./units.js";

/** Why a column is no covariate. Programs match on the keys, so never rename one. */
export const LEFT_OUT_REASONS = {
  ignored: "as asked",
  identifier: "identifiers",
  time: "dates or times",
  text: "free text",
  empty: "no values",
  too_many_levels: "too many levels for the patients",
  mixed_units: "numbers in several units, which must be converted to one",
  unnamed: "no name in the header",
  nested: "lists or objects",
  ambiguous_numbers: "numbers whose separator may mark thousands or decimals",
} as const;

export type LeftOutReason = keyof typeof LEFT_OUT_REASONS;

/** A column that a model can use. */
export interface TypedColumn extends Column {
  /** A `binary` one holds only 0 and 1. It is shown as a number, and imputed as one of the two. */
  readonly kind: "numeric" | "binary" | "categorical";
  /** By row: NaN for a gap, and a level as its index. */
  readonly values: Float64Array;
  /** How its cells read as numbers; null for a categorical one. */
  readonly numbers: Numbers | null;
}

/** What the user has said of a column. One that they `named` is never left out on a guess. */
export type TypeHint = "none" | "named" | "categorical";

const MOST_LEVELS_GUESSED = 50;
const FEW_LEVELS = 10;
const PATIENTS_PER_LEVEL = 5;
const LONGEST_MEAN_LEVEL = 60;

const distinctCount = (values: Float64Array): number =>
  new Set(values.filter((value) => !Number.isNaN(value))).size;

/** Whether a column is numeric. One with many cells of `see note` still is, but stages 1, 2, 3a and 3b are levels. */
export function isNumeric({ values, usable, ambiguous, unreadable, missingWords }: Numbers): boolean {
  const share = (usable + ambiguous) / (usable + ambiguous + unreadable - missingWords);
  if (share >= 0.9) return true;
  return share >= 0.5 && (hasFractions(values) || distinctCount(values) > Math.min(FEW_LEVELS, usable / 2));
}

function numericColumn(name: string, numbers: Numbers): TypedColumn {
  const { values } = numbers;
  const [min, max] = rangeOf(values);
  const isBinary = min === 0 && max === 1 && !values.some((value) => value > 0 && value < 1);
  if (isBinary) return { name, kind: "binary", levels: ["0", "1"], min, max, values, numbers };
  return { name, kind: "numeric", levels: null, min, max, values, numbers };
}

function reasonToLeaveOutNumbers(name: string, { values }: Numbers): LeftOutReason | null {
  if (isNumericTime(name, values)) return "time";
  if (isSerialNumber(values)) return "identifier";
  const isCode = isNamedLikeIdentifier(name) && !hasFractions(values);
  return isCode && distinctCount(values) > 2 ? "identifier" : null;
}

function reasonToLeaveOutLevels(name: string, levels: readonly LevelCount[]): LeftOutReason | null {
  const present = levels.reduce((sum, { count }) => sum + count, 0);
  const meanLength = levels.reduce((sum, level) => sum + level.name.length, 0) / levels.length;
  const rarelyRepeats = levels.length > present / 2;
  const isTooMany =
    levels.length > Math.min(MOST_LEVELS_GUESSED, Math.max(FEW_LEVELS, present / PATIENTS_PER_LEVEL));
  if ((rarelyRepeats || levels.length > 2) && isNamedLikeIdentifier(name)) return "identifier";
  const hasSpaces = levels.some((level) => level.name.includes(" "));
  if (levels.length === present && present > FEW_LEVELS && !hasSpaces) return "identifier";
  if (rarelyRepeats || meanLength > LONGEST_MEAN_LEVEL) return "text";
  return isTooMany ? "too_many_levels" : null;
}

/** Finds what a column holds, and gives it with its type or says why no model can use it. */
export function readColumn(column: RawColumn, hint: TypeHint): TypedColumn | LeftOutReason {
  const { name, numbers } = column;
  const isQuantity = isNumeric(numbers) && holdsMultiSelect(column) !== "surely" && !surelyHoldsCodes(column);
  if (hint !== "categorical" && isQuantity) {
    if (numbers.usable === 0) return "ambiguous_numbers";
    return (hint === "none" && reasonToLeaveOutNumbers(name, numbers)) || numericColumn(name, numbers);
  }
  if (numbers.usable + numbers.ambiguous + numbers.unreadable === 0) return "empty";
  const cells = column.cells();
  if (hint !== "categorical" && holdsTimes(cells)) return "time";
  if (cells.some((cell) => typeof cell === "object" && cell !== null)) return "nested";

  const found = readLevels(cells);
  const reason = hint === "none" && reasonToLeaveOutLevels(name, found);
  if (reason && found.every((level) => splitKnownUnit(level.name))) return "mixed_units";
  if (reason || found.length > LIMITS.levels) return reason || "too_many_levels";
  const levels = found.map((level) => level.name);
  const values = Float64Array.from(cells, levelFinder(levels));
  return { name, kind: "categorical", levels, min: -Infinity, max: Infinity, values, numbers: null };
}
