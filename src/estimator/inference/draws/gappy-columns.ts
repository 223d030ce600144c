import type { Gaussian } from "../../imputation/gaussian.js";
import { firstNumbers, sweep } from "../../native/algebra.js";
import { workspace } from "../../native/workspace.js";
import type { Coding } from "../window/coding.js";

/**
 * Donor pool sizes for predictive mean matching (Morris, White and Royston 2014): where a gap takes a donor's
 * residual, and where it takes the donor's own value.
 */
const POOL_FOR_ERRORS = 30;
const POOL_FOR_VALUES = 10;

/** The features of one column that has gaps. */
export interface GappyColumn {
  readonly first: number;
  readonly size: number;
  /** Whether a gap takes a donor's own value, as a level or a 0/1 must. */
  readonly ownValue: boolean;
  /** How many of the nearest donors a gap picks from. */
  readonly pool: number;
}

export function gappyColumns({ terms, scales }: Coding): GappyColumn[] {
  return terms.flatMap(({ column, kind, hasGaps }, first) => {
    if (!hasGaps || terms[first - 1]?.column === column) return [];
    const size = terms.filter((term) => term.column === column && term.kind === kind).length;
    const ownValue = kind === "level" || scales[first]!.grades?.length === 2;
    return [{ first, size, ownValue, pool: ownValue ? POOL_FOR_VALUES : POOL_FOR_ERRORS }];
  });
}

/**
 * Regression coefficients: row j predicts feature j from the features of all other columns, and from the
 * constant 1.
 */
export function expectationsOf(
  columns: readonly GappyColumn[],
  gaussian: Gaussian,
  features: number,
): Float64Array {
  const { mean, precision } = gaussian;
  const width = mean.length;
  const expectations = workspace().doubles(precision);
  for (const { first, size } of columns) {
    const own = firstNumbers(size).map((a) => first + a);
    sweep(expectations, width, own);
    for (const j of own) {
      const row = expectations.subarray(j * width, (j + 1) * width).fill(0, first, first + size);
      let intercept = mean[j]!;
      for (let k = 0; k < features; k++) {
        intercept += row[k]! * mean[k]!;
        row[k] = -row[k]!;
      }
      row[features] = intercept;
    }
  }
  return expectations;
}
