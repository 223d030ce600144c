import { plural } from "../plural.js";
import { type Numbers, readNumber } from "./columns/cells.js";
import { isMissingWord } from "./columns/gaps.js";
import { findMissingCodes } from "./columns/missing-codes.js";
import { describeBetween, rangeOf } from "./columns/spread.js";
import type { Covariate } from "./covariates.js";
import { inTableOrder, type TableDesign } from "./design.js";

/** In most cohorts, not even a skewed laboratory value lies this many standard deviations out. */
const EXTREME_DEVIATIONS = 10;
const FEWEST_TO_JUDGE = 20;
const RARE_BELOW = 3;
const MISSING_CODES = [-1, -9, -99, -999];

const cellCount = (count: number): string => plural(count, "cell");

/** A column that was read as numbers, with its `values` as they are modelled. */
interface NumericColumn {
  readonly name: string;
  readonly numbers: Numbers;
  readonly values: Float64Array;
  readonly isLog: boolean;
}

function cellWarnings({ name, numbers, isLog }: NumericColumn): string[] {
  const { unreadable, ambiguous, censored } = numbers;
  const notPositive = isLog ? numbers.values.filter((value) => value <= 0).length : 0;
  return [
    unreadable > 0 &&
      `not-a-number: ${name} has ${cellCount(unreadable)} with no finite number, treated as missing`,
    ambiguous > 0 &&
      `ambiguous-number: ${name} has ${cellCount(ambiguous)} whose separator may mark thousands or decimals, treated as missing`,
    censored > 0 && `censored: ${name} has ${cellCount(censored)} with a bound, taken as the value`,
    notPositive > 0 &&
      `not-positive: ${name} has ${cellCount(notPositive)} of zero or less, with no logarithm, treated as missing`,
  ].filter((warning) => warning !== false);
}

/** Compares the least and the greatest value with all the others, since many copies of 9999 would hide each other. */
function hasExtremeValue(values: Float64Array): boolean {
  const [least, greatest] = rangeOf(values);
  const rest = describeBetween(values, least, greatest);
  if (rest.count < FEWEST_TO_JUDGE || !(rest.standardDeviation > 0)) return false;
  const isCode = MISSING_CODES.includes(least) && rest.least > 0;
  return (
    isCode || Math.max(greatest - rest.mean, rest.mean - least) > EXTREME_DEVIATIONS * rest.standardDeviation
  );
}

/** Whether some level has very few rows, as a misspelt one does. */
function hasRareLevel({ kind, levels, values }: Covariate): boolean {
  if (kind !== "categorical" || values.length < FEWEST_TO_JUDGE) return false;
  const counts = new Uint32Array(levels!.length);
  for (const level of values) if (level >= 0) counts[level]!++;
  return counts.some((count) => count < RARE_BELOW);
}

/** The argument of `--missing` for these codes, quoted where a shell needs it. */
function missingFlag(name: string, codes: readonly (string | number)[]): string {
  const flag = `${name}=${codes.join(",")}`;
  return `--missing ${/^[\w.,=-]+$/.test(flag) ? flag : `"${flag}"`}`;
}

/**
 * Warns of levels that may mean "missing": known words, which are safe to quote, or any word beside codes of
 * 0 and 1, or 1 and 2.
 */
function missingLevelWarning({ name, kind, levels }: Covariate): string[] {
  if (kind !== "categorical") return [];
  const known = levels!.filter((level) => isMissingWord(level, "words"));
  const numbers = levels!.map((level) => readNumber(level, "point")).filter(Number.isFinite);
  const hasOtherDigits = levels!.filter((level) => /\d/.test(level)).length > numbers.length;
  if (["0,1", "1,2"].includes(numbers.join()) && levels!.length > 2 + known.length && !hasOtherDigits) {
    return [
      `missing-codes: ${name} has words beside its two numbers, and each was fitted as a level. If they mean "missing", name them with --missing`,
    ];
  }
  if (known.length === 0) return [];
  return [
    `missing-codes: ${name} has ${known.map((word) => `"${word}"`).join(" and ")}, fitted as a level. To fill it in as a gap, add ${missingFlag(name, known)}`,
  ];
}

function codeWarning({ name, numbers }: NumericColumn): string[] {
  const codes = findMissingCodes(numbers);
  if (codes.length === 0) return [];
  return [
    `missing-codes: ${name} has ${codes.join(" and ")}, far from its other values, and fitted as they stand. ` +
      `If they mean "missing", add ${missingFlag(name, codes)}`,
  ];
}

/**
 * The warnings about the cells of the outcome and the covariates. The only values quoted are codes for
 * "missing".
 */
export function valueWarnings(design: TableDesign): string[] {
  const { outcome } = design;
  const covariates = inTableOrder(design.covariates);
  const time = outcome.time ? [{ ...outcome.time, values: outcome.time.numbers.values, isLog: false }] : [];
  const numeric = [outcome, ...time, ...covariates].flatMap(({ name, numbers, values, isLog }) =>
    numbers ? [{ name, numbers, values, isLog }] : [],
  );
  const warnings = [
    ...numeric.flatMap(cellWarnings),
    ...numeric.flatMap(codeWarning),
    ...covariates.flatMap(missingLevelWarning),
  ];
  const extreme = numeric.filter(({ values }) => hasExtremeValue(values));
  if (extreme.length > 0) {
    const names = extreme.map(({ name }) => name).join(", ");
    warnings.push(
      `extreme-values: values lie far from the rest in ${names}. Look for errors and codes for missing, or take logarithms with --log`,
    );
  }
  for (const { name } of covariates.filter(hasRareLevel)) {
    warnings.push(
      `rare-level: ${name} has a level with under ${RARE_BELOW} patients. Check its spelling, or merge it`,
    );
  }
  return warnings;
}
