import { type Numbers, rangeOf } from "./cells.js";
import type { TableDesign } from "./design.js";
import type { Covariate } from "./read-column.js";

/** Past the tail of even a skewed laboratory value, in most cohorts. */
const EXTREME_DEVIATIONS = 10;
const FEWEST_TO_JUDGE = 20;
const RARE_BELOW = 3;
const MISSING_CODES = [-1, -9, -99, -999];

const cellCount = (count: number): string => (count === 1 ? "1 cell" : `${count} cells`);

function cellWarnings(name: string, { unreadable, ambiguous, censored }: Numbers): string[] {
  return [
    unreadable > 0 &&
      `not-a-number: ${name} has ${cellCount(unreadable)} with no finite number, treated as missing`,
    ambiguous > 0 &&
      `ambiguous-number: ${name} has ${cellCount(ambiguous)} whose separator may mark thousands or decimals, treated as missing`,
    censored > 0 && `censored: ${name} has ${cellCount(censored)} with a bound, taken as the value`,
  ].filter((warning) => warning !== false);
}

/** The least and the greatest value are judged by the rest, as many copies of 9999 would hide each other. */
function hasExtremeValue(values: Float64Array): boolean {
  const [least, greatest] = rangeOf(values);
  let [count, sum, squares, nextLeast] = [0, 0, 0, Infinity];
  const origin = values.find((value) => value > least && value < greatest) ?? 0;
  for (let i = 0; i < values.length; i++) {
    const value = values[i]!;
    if (!(value > least && value < greatest)) continue;
    count++;
    sum += value - origin;
    squares += (value - origin) ** 2;
    if (value < nextLeast) nextLeast = value;
  }
  const mean = origin + sum / count;
  const spread = Math.sqrt(squares / count - (sum / count) ** 2);
  if (count < FEWEST_TO_JUDGE || !(spread > 0)) return false;
  const isCode = MISSING_CODES.includes(least) && nextLeast > 0;
  return isCode || Math.max(greatest - mean, mean - least) > EXTREME_DEVIATIONS * spread;
}

/** A slip of the pen makes a level of its own. */
function hasRareLevel({ kind, levels, values }: Covariate): boolean {
  if (kind !== "categorical" || values.length < FEWEST_TO_JUDGE) return false;
  const counts = new Uint32Array(levels!.length);
  for (const level of values) if (level >= 0) counts[level]!++;
  return counts.some((count) => count < RARE_BELOW);
}

/** What reading the table showed, in the form of the estimator's warnings. They quote no value. */
export function tableWarnings({ outcome, covariates, repeats, inMixedUnits }: TableDesign): string[] {
  const numeric = [outcome, ...covariates].filter(({ numbers }) => numbers !== null);
  const warnings = numeric.flatMap(({ name, numbers }) => cellWarnings(name, numbers!));
  const extreme = numeric.filter(({ numbers }) => hasExtremeValue(numbers!.values));
  if (extreme.length > 0) {
    const names = extreme.map(({ name }) => name).join(", ");
    warnings.push(
      `extreme-values: values lie far from the rest in ${names}. Look for errors and codes for missing, or take logarithms`,
    );
  }
  for (const name of inMixedUnits) {
    warnings.push(
      `mixed-units: ${name} comes in several units, and none was converted. Convert them first, or use a configuration`,
    );
  }
  for (const { name } of covariates.filter(hasRareLevel)) {
    warnings.push(
      `rare-level: ${name} has a level with under ${RARE_BELOW} patients. Check its spelling, or merge it`,
    );
  }
  if (repeats > 0) {
    warnings.push(
      `repeated-id: ${repeats} of the rows repeat an identifier. Each counts as a patient, so intervals may be too narrow`,
    );
  }
  return warnings;
}
