import type { TableFit } from "../../../library/fit-design.js";

export interface FilledRow {
  /** The covariates on the modelled scale, with NaN for a gap. */
  readonly x: Float64Array;
  /** By covariate: what the fit put in the gap, or null where there was none. */
  readonly cells: readonly ({ readonly value: number } | null)[];
}

/** Gives each row of the table as the fit filled it, which is much quicker than imputing it again. */
export function filledRows({ design, ids, gapStart, gaps }: TableFit): (row: number) => FilledRow {
  const firstGap = new Map(ids.map((id, at) => [id, gapStart[at]!]));
  const x = new Float64Array(design.covariates.length);
  return (row) => {
    let gap = firstGap.get(design.ids[row]!)!;
    const cells = design.covariates.map(({ values }, j) => {
      x[j] = values[row]!;
      return Number.isNaN(x[j]) ? { value: gaps[gap++]! } : null;
    });
    return { x, cells };
  };
}
